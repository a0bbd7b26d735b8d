import { fileURLToPath } from 'node:url';
import { readIds } from '../connectors/files/read-ids.js';
import type { Id } from '../pipeline/similarity/sets/edge-batches.js';
import { OptionError } from '../schemas/errors.js';
import { idFault } from '../schemas/ids.js';

/** A file with one id a line, or the ids. */
export type ChosenIds = string | URL | Iterable<Id>;

export async function chosenIds(only: ChosenIds, encoding?: string): Promise<Set<string>> {
  if (typeof only === 'string') return readIds(only, encoding);
  if (only instanceof URL) return readIds(fileURLToPath(only), encoding);
  if (!(Symbol.iterator in only)) throw new OptionError('only', 'must be a path, or a list of ids');
  return new Set(
    Array.from(only, (id, index) => {
      const fault = idFault(id);
      if (fault !== undefined) throw new OptionError('only', `has an id at index ${index} that ${fault}`);
      return String(id);
    }),
  );
}
