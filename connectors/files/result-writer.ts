import type { RowBlock } from '../../pipeline/similarity/sets/columns.js';
import type { Pair } from '../../schemas/records.js';

/** It writes nothing before its first call, so that bad input leaves standard output empty. */
export interface ResultWriter {
  writeBlock(block: RowBlock): Promise<void>;
  writePairs(pairs: readonly Pair[]): Promise<void>;
  /** `rows` is how many the result has, and all that is written under `count`. */
  end(rows: number): Promise<void>;
}
