/** What flows between the stages of a running job, and what they keep. Plain data, so any runner can carry it. */

/** A change to the graph. Adding twice, or removing what is absent, does nothing. */
export type Change =
  | { readonly op: 'add'; readonly node: string; readonly dimension: string }
  | { readonly op: 'remove'; readonly node: string; readonly dimension: string }
  | { readonly op: 'set'; readonly node: string; readonly dimensions: readonly string[] }
  | { readonly op: 'delete'; readonly node: string };

/** Matching: the node was paired in this round, and sits out the later ones. */
export interface Retirement {
  readonly op: 'retire';
  readonly node: string;
  readonly round: number;
}

/**
 * Matching: one ingest partition sends its active nodes into a round, counted from 1.
 * It sends at most `limit` that it has not sent yet, so the call is bounded and safe to repeat.
 */
export interface RoundCall {
  readonly op: 'round';
  readonly partition: number;
  readonly round: number;
  readonly limit: number;
}

/** ingest → filter: a node whose set really changed. An empty set is an absent node. */
export interface SetChange {
  readonly node: string;
  readonly dimensions: readonly string[];
  readonly previous: readonly string[];
  /** 0 outside matching. */
  readonly round: number;
}

/** A node as one join partition holds it: its set, and those of its buckets that live there. */
export interface LocalNode {
  readonly dimensions: readonly string[];
  /** Whole numbers below 2^52. */
  readonly buckets: readonly number[];
  readonly round: number;
}

/** partition → join. Without buckets, it tells the partition that the node has left. */
export interface Placement extends LocalNode {
  readonly partition: number;
  readonly node: string;
}

export interface Neighbor {
  readonly neighbor: string;
  readonly score: number;
  readonly overlap: number;
}

/** A neighbour in a top-k list. Its score follows from whole numbers, which are cheaper to keep and to send. */
export interface Ranked {
  readonly neighbor: string;
  readonly overlap: number;
  /** Of the list's own node. */
  readonly size: number;
  readonly neighborSize: number;
}

/** What turns one top-k list into the next. */
export interface ListChange {
  readonly dropped: readonly string[];
  /** New or rescored, best first. */
  readonly entered: readonly Ranked[];
}

/** join → emit: what one partition now says of a pair (overlap 0 withdraws it), or how a node's best k there changed. */
export type PartialResult = PartialPair | PartialList;

export interface PartialPair extends Neighbor {
  readonly kind: 'pair';
  readonly partition: number;
  readonly node: string;
  readonly round: number;
}

export interface PartialList extends ListChange {
  readonly kind: 'list';
  readonly partition: number;
  readonly node: string;
}

/** A row of the result. */
export interface Pair extends Neighbor {
  readonly node: string;
}

/** A change to the result. */
export type ResultChange =
  | ({ readonly op: 'upsert' } & Pair)
  | { readonly op: 'retract'; readonly node: string; readonly neighbor: string };

/** A node's whole top-k list, best first. An empty one withdraws the node. */
export interface NeighborList {
  readonly op: 'list';
  readonly node: string;
  readonly neighbors: readonly Neighbor[];
}

/** What ingest keeps under a node's id. */
export interface NodeState {
  readonly dimensions: readonly string[];
  /** Matching: the last round that the node was sent into, or 0. */
  readonly sentIn: number;
  /** Matching: the round that paired it, or 0. */
  readonly retiredIn: number;
}

/** What emit keeps under a key: the partitions' reports of a pair, newest last, or one partition's whole list for a node. */
export type PartialResults = readonly PartialResult[];
