import { parseChangeLine, type ChangeRules } from '../../schemas/changes.js';
import { InputError } from '../../schemas/errors.js';
import type { CheckedChange } from '../../schemas/records.js';
import { openSource } from './byte-source.js';
import { decodeText } from './text/decode.js';
import { linesOf } from './text/lines.js';

/**
 * Changes as JSON Lines, from a file or `-`. Each batch is what has arrived, so a writer that
 * waits for an answer gets one. A bad line goes to `onBadLine`, and reading goes on unless that throws.
 */
export async function* readChanges(
  path: string,
  onBadLine: (error: InputError) => void,
  rules?: ChangeRules,
): AsyncGenerator<CheckedChange[]> {
  const source = await openSource(path);
  let line = 0;
  const report = (cause: string) => onBadLine(new InputError(`${source.name}, line ${line}: ${cause}`));
  try {
    for await (const block of decodeText(source, { preferUtf8: true }).blocks) {
      if ('cause' in block) {
        line++;
        report(block.cause);
        continue;
      }
      const changes: CheckedChange[] = [];
      for (const text of linesOf(block).map((untrimmed) => untrimmed.trim())) {
        line++;
        try {
          if (text !== '') changes.push(parseChangeLine(text, rules));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          report(error.message);
        }
      }
      if (changes.length > 0) yield changes;
    }
  } finally {
    source.close();
  }
}
