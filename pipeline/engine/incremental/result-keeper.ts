import type { Neighbor } from '../../../schemas/records.js';
import type { Batch } from '../../dataflow/batch.js';
import type { Monitor } from '../../dataflow/stage.js';
import type { RowBlock } from '../../similarity/sets/columns.js';
import type { Delta, DeltaBatch } from '../../similarity/sets/delta-batch.js';
import type { Reported } from './reporter.js';
import type { Way } from './tuning.js';

export type Slices = Iterable<Batch<Reported>>;

/** Keeps one kind of result current. It reports through the task's `Reporter`, and yields its slices. */
export interface ResultKeeper {
  /** How many entries it holds. */
  readonly footprint: number;
  /** Called whenever the store has more ids. */
  reserve(): void;
  /** Builds now what it would otherwise build at the first change. */
  warm(): void;
  /** Applies one node's delta to the index, and follows it. */
  update(delta: Delta, way: Way | undefined): void;
  /** Follows the deltas from `first` on all at once. `applyAll` puts them into the store. */
  rejoin(deltas: DeltaBatch, first: number, applyAll: () => Slices): Slices;
  /** Reports the rest of a batch. */
  finish(): Slices;
  /** Takes the batch algorithm's rows for a store that has just been loaded, and returns those of the result. */
  adopt(block: RowBlock): RowBlock;
  /** For a store whose result was reported before. */
  restore(progress: Monitor['progress']): Slices;
  /** How long the lists of `adopt` must be. */
  readonly listLength: number | undefined;
  /** Renumbers the store with `SetStore.compact`, and follows. */
  compact(): Int32Array;
  /** Best first. */
  neighborsOf(node: number): Neighbor[];
}
