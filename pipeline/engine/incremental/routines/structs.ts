/**
 * What the routines see of a join task. They are the work of one change, and every file here is compiled twice: as
 * TypeScript, where these are the task's own objects, and into the live kernel, where they are structs that a `Mirror`
 * keeps equal to those. So the routines use only what AssemblyScript has too, and leave it to the host to allocate.
 * No routine may hold an array across a call that can lengthen its list or pool: see growing.ts.
 */
import type { Formula } from '../../../similarity/formula.js';
import type { Pool } from '../../../similarity/sets/list-reads.js';
import type { Bytes, Doubles, i32, Ints } from '../../../wasm/portable.js';
import type { Entries } from './entries.js';

/** `values[0 .. length)` */
export interface List {
  values: Ints;
  length: i32;
}

/** Counts by node, for `nodes[0 .. length)`. Some may be 0, and all others are. */
export interface Tally {
  nodes: Ints;
  counts: Ints;
  length: i32;
}

export interface Measure extends Formula {
  readonly isWeighted: boolean;
}

export interface Threshold {
  readonly measure: Measure;
  readonly leastKey: number;
  readonly minOverlap: number;
}

export interface Ids {
  count: i32;
}

export interface Store {
  readonly rows: Pool;
  postings: Pool;
  nodeIds: Ids;
  roles: Bytes;
  frequencies: Ints;
  ordered: i32;
}

export interface Delta {
  node: i32;
  readonly added: List;
  readonly removed: List;
}

export interface Cache {
  /** The nodes whose rows are stored. */
  readonly nodes: List;
  /** By stored node: its place in `nodes`, from 1. */
  places: Ints;
  /** A bit for each node that has a place. Unlike `places`, they stay in the processor's cache. */
  bits: Ints;
  /** The rows, end to end. Pairs that their roles rule out have 0. */
  cells: Ints;
  width: i32;
  readonly column: List;
}

/** See `WeightedProbe`. */
export interface Sums {
  readonly overlaps: Tally;
  shared: Doubles;
  sharedBack: Doubles;
  norms: Doubles;
  norm: number;
}

export interface Index {
  readonly store: Store;
  readonly threshold: Threshold;
  readonly partitions: i32;
  cache: Cache;
  /** Under LSF: those that share a bucket with the node at hand, `BEFORE` or `AFTER` its change. */
  met: Tally | null;
  /** With weights: those of the node at hand. */
  weighted: Sums | null;
  readonly probed: Tally;
  /** It lists every node, and is not cleared. */
  readonly dense: Tally;
  /** The holders of a delta's dimensions. */
  readonly gains: Tally;
  /** What `probe` takes. */
  readonly dimensions: List;
  /** By dimension. All 0 between routines. */
  marks: Bytes;
  /** Roughly, the array cells read so far. */
  work: number;
  comparisons: number;
  prefetched: i32;
}

export interface Ranking {
  readonly index: Index;
  /** See `Measure.ranksAtAnySize`. Then keys leave a node's own size out, and stay as they are when it changes. */
  readonly ignoresOwnSize: boolean;
  /** What `select` found, from 0. */
  readonly entries: Entries;
  /** What the last screen kept. */
  readonly screened: List;
}

/** A `ListPool` that the routines may resize. */
export interface RoomyPool extends Pool {
  rooms: Ints;
  size: i32;
}

export interface Lists extends Entries {
  starts: Ints;
  lengths: Ints;
  rooms: Ints;
  size: i32;
  readonly topK: i32;
  /** With the spares. */
  readonly longest: i32;
  /** By node. The key is infinite for one that has no list here. */
  boundKeys: Doubles;
  boundNodes: Ints;
  /** By node: see cuts.ts. Infinite for a list that has none. */
  cuts: Doubles;
  /** By node, for whichever routine is running. All 0 between routines. */
  marks: Ints;
}

export interface Reporter {
  readonly takesLists: boolean;
  readonly needsPrevious: boolean;
  /** A node, a neighbour and an overlap for each, and at the same places of `scores` its two. Under `takesLists`, only nodes. */
  readonly rows: List;
  scores: Doubles;
  rowCount: number;
}

export interface Journal {
  readonly sets: Pool;
  readonly measure: Measure;
  readonly lists: Lists;
  readonly reporter: Reporter;
  readonly records: List;
  /** By node: where its record ends, or 0. */
  ends: Ints;
  /** By node: 1 + the size that it had, if that has changed. */
  sizes: Ints;
  /** For each such node, the bit that its five lowest bits count to. It spares a small batch most reads of `sizes`. */
  resizedBits: i32;
  /** A neighbour and an overlap for each, and with weights a key. */
  readonly rows: List;
  keys: Doubles;
  /** Of the list that is being compared. By rank: where the neighbour's old row is, or -1. Then the old rows that are gone. */
  oldRows: Ints;
}

export interface Join {
  readonly index: Index;
  readonly ranking: Ranking;
  readonly lists: Lists;
  readonly journal: Journal;
  /** See `holdersOf`. */
  holders: RoomyPool;
  /** A node with fewer holders does not go by their cuts. */
  readonly holdersForCuts: i32;
  delta: Delta;
  /** Among these are all the lists that need a probe. */
  readonly short: List;
}
