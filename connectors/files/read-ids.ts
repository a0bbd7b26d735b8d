import { InputError } from '../../schemas/errors.js';
import { openSource } from './byte-source.js';
import { decodeText } from './text/decode.js';
import { linesOf } from './text/lines.js';

/** One id a line, from a file or `-`. Blanks around an id are no part of it. */
export async function readIds(path: string, encoding?: string): Promise<Set<string>> {
  const source = await openSource(path);
  const ids = new Set<string>();
  let line = 0;
  try {
    for await (const block of decodeText(source, { encoding }).blocks) {
      if ('cause' in block) throw new InputError(`${source.name}, line ${line + 1}: ${block.cause}`);
      for (const text of linesOf(block)) {
        line++;
        if (text.trim() !== '') ids.add(text.trim());
      }
    }
  } finally {
    source.close();
  }
  return ids;
}
