import { Groups, type GroupMember } from '../../pipeline/similarity/groups.js';
import { OptionError } from '../../schemas/errors.js';
import { withOutput } from './output.js';
import type { ResultWriter } from './result-writer.js';
import { rowSyntax, type RowOptions } from './row-syntax.js';
import type { ResultOptions } from './write-result.js';

const WRITE_LENGTH = 2 ** 16;

/** As `withResultOutput`, but it gathers the rows into groups, and writes those at the end. */
export function withGroupsOutput<Result>(
  options: ResultOptions,
  inputs: readonly string[],
  write: (writer: Omit<ResultWriter, 'writePairs'>) => Promise<Result>,
): Promise<Result> {
  return withOutput({ ...options, allowsParquet: true }, inputs, (sink) => {
    const { format } = sink;
    if (format === 'parquet') throw new OptionError('groups', 'is written as csv, tsv or jsonl');
    const groups = new Groups();
    return write({
      writeBlock: (block) => Promise.resolve(groups.add(block)),
      async end() {
        if (options.count) return sink.write(`${[...groups.members()].length}\n`);
        const { header, lineOf } = syntaxOf({ ...options, format });
        let text = header;
        for (const member of groups.members()) {
          if ((text += lineOf(member)).length < WRITE_LENGTH) continue;
          await sink.write(text);
          text = '';
        }
        await sink.write(text);
      },
    });
  });
}

function syntaxOf(options: RowOptions): { header: string; lineOf: (member: GroupMember) => string } {
  if (options.format === 'jsonl') return { header: '', lineOf: (member) => `${JSON.stringify(member)}\n` };
  const syntax = rowSyntax(options);
  return {
    header: `node${syntax.between}group\n`,
    lineOf: ({ node, group }) => `${syntax.id(node)}${syntax.between}${syntax.id(group)}\n`,
  };
}
