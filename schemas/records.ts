/** What flows between the stages of a running job, and what they keep. Plain data, so any runner can carry it. */
import type { Side } from './ids.js';

/** Under a window: ISO 8601, or Unix seconds or milliseconds. Without one it is ignored. */
interface Timed<Time> {
  readonly time?: Time;
}

/** A change to the graph. Adding twice, or removing what is absent, does nothing. */
export type Change = Timed<unknown> & {
  /** With two collections: `against` for a node of the second. */
  readonly side?: Side;
} & (
    | {
        readonly op: 'add';
        readonly node: string;
        readonly dimension: string;
        /** Under `weighted` it replaces the edge's weight. It is 1 by default, and 0 removes the edge. */
        readonly weight?: number;
      }
    | { readonly op: 'remove'; readonly node: string; readonly dimension: string }
    | {
        readonly op: 'set';
        readonly node: string;
        readonly dimensions: readonly string[];
        readonly weights?: readonly number[];
      }
    | { readonly op: 'delete'; readonly node: string }
  );

/** Under `tokens`: replaces a node's set by the tokens of a text. */
export interface TextChange extends Timed<unknown> {
  readonly op: 'set';
  readonly node: string;
  readonly text: string;
  readonly side?: Side;
}

/** Whatever a client may send. */
export type AnyChange = Change | TextChange | DimensionDeletion;

/** Removes a dimension from every node. */
export interface DimensionDeletion<Time = unknown> extends Timed<Time> {
  readonly op: 'delete-dimension';
  readonly dimension: string;
}

/** A change that has been checked. Its time is in Unix milliseconds, and its node has the mark of its side, if any. */
export type NodeChange = Timed<number> & {
  readonly node: string;
  /** One above 0 for each dimension that it brings. */
  readonly weights?: readonly number[];
} & (
    | {
        readonly op: 'add' | 'remove';
        readonly dimension: string;
        /** What the dimension stands for, where it is text. */
        readonly tokens?: readonly string[];
      }
    | { readonly op: 'set'; readonly dimensions: readonly string[] }
    | { readonly op: 'delete' }
  );

export type CheckedChange = NodeChange | DimensionDeletion<number>;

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

export interface Neighbor {
  readonly neighbor: string;
  readonly score: number;
  readonly overlap: number;
}

/** join → emit: what one partition now says of a row (overlap 0 withdraws it), or of a node's best k there. */
export type PartialResult = PartialPair | PartialList | PatchedList;

export interface PartialPair extends Neighbor {
  readonly kind: 'pair';
  readonly partition: number;
  readonly node: string;
  /** Its score until now, if nothing else has changed. Otherwise 0. */
  readonly previous: number;
  readonly round: number;
}

export interface PartialList {
  readonly kind: 'list';
  readonly partition: number;
  readonly node: string;
  /** See codecs/neighbor-list.ts. */
  readonly neighbors: Buffer;
}

/** A `PartialList`, as the runs of bytes in which it differs from a base that emit keeps. */
export interface PatchedList {
  readonly kind: 'patched';
  readonly partition: number;
  /** It picks the emit partition. The topic holds it only beside a base. */
  readonly node: string;
  readonly slot: number;
  /** Unless it is empty, it replaces the slot's base. */
  readonly base: Buffer;
  readonly runs: readonly { readonly at: number; readonly bytes: Buffer }[];
}

/** A row of the result. */
export interface Pair extends Neighbor {
  readonly node: string;
}

/** An edge of a job's graph. Under a window it has a time, in Unix milliseconds. */
export interface GraphEdge {
  readonly node: string;
  readonly dimension: string;
  readonly time?: number;
  /** In a weighted job. */
  readonly weight?: number;
  /** In a two-sided job. */
  readonly side?: Side;
}

/** A change to the result. */
export type ResultChange =
  | ({ readonly op: 'upsert' } & Pair)
  | { readonly op: 'retract'; readonly node: string; readonly neighbor: string };

/** A node's whole top-k list, best first. An empty one withdraws the node. */
export interface NeighborList {
  readonly op: 'list';
  readonly node: string;
  /** See codecs/neighbor-list.ts. */
  readonly neighbors: Buffer;
}

/** Matching: what ingest keeps under a node's id. */
export interface RoundState {
  /** The last round that the node was sent into, or 0. */
  readonly sentIn: number;
  /** The round that paired it, or 0. */
  readonly retiredIn: number;
}

/** What ingest kept under a node's id in job format 1. */
export interface FirstNodeState extends RoundState {
  readonly dimensions: readonly string[];
}
