/** What happens to the rows of a user's table, whatever format told of it. See row-events.v1.avsc. */

/** A row's id begins with this many characters that follow from the names of its columns alone. */
export const SHAPE_LENGTH = 2;

export interface TableRow {
  /** A hash of all its columns, which tells rows under one key apart. */
  readonly id: string;
  /** Empty for a row without an edge. */
  readonly node: string;
  readonly dimensions: readonly string[];
  /** Some edges of the node, its whole set, or the dimensions that the row had before. */
  readonly holds: 'edges' | 'set' | 'unchanged';
  /** Of each of its edges. At 0 it has none. */
  readonly weight: number;
}

/**
 * What a key says of its rows. `unique`: it has one. `primary`: it holds another column than the two of the edge, so it
 * very likely has one. `node`: it is one of those two columns, and may have any number. `edge`: it is both.
 */
export type KeyKind = 'unique' | 'primary' | 'node' | 'edge';

export interface RowChange {
  /** A `copy` is a row of an older job's table. Its key is `unique` unless it has been shared. */
  readonly op: 'snapshot' | 'insert' | 'update' | 'delete' | 'tombstone' | 'copy';
  readonly key: string;
  readonly keyKind: KeyKind;
  /** Equal in all rows of one snapshot, and in an insert that is sent again. 0 where that cannot be told. */
  readonly origin: number;
  /** Null where the event lacks the old row. */
  readonly before: TableRow | null;
  readonly after: TableRow | null;
  /** Of the new row, if the source has a field for it. */
  readonly time?: number | null;
}

/** With its record's time and place. */
export interface RowEvent extends RowChange {
  readonly time: number | null;
  readonly partition: number;
  readonly offset: number;
}
