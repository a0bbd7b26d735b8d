import { hashBytes } from '../ids/hash.js';
import { QUERY, TARGET } from '../roles.js';
import { rolesOfSide } from '../sides.js';

/**
 * The exact strategy, which is the paper's hash-join. Partitions stand in columns, and nodes hash into as many
 * groups. Each column has one group as its targets, and deals all nodes out among its partitions as queries. So a
 * query meets each target in exactly one partition, and has one top-k list for each column.
 * This is part of the stored format.
 */

const COLUMN_SEED = 1;

/** More columns leave each partition less of the graph, and multiply the work on lists. */
export function columnsOf(partitions: number): number {
  return Math.max(1, Math.floor(Math.sqrt(partitions / 4)));
}

export class Grid {
  constructor(
    readonly partitions: number,
    readonly columns = columnsOf(partitions),
    /** A node then has only the role of its side. */
    readonly twoSided = false,
  ) {}

  /** The partitions that hold the node with this id. */
  partitionsOf(id: Uint8Array, start: number, end: number): number[] {
    const { partitions, columns } = this;
    const [hash, own] = [hashBytes(id, start, end, 0), hashBytes(id, start, end, COLUMN_SEED) % columns];
    const holders: number[] = [];
    for (let column = 0; column < columns; column++) {
      if (column !== own) holders.push(column + columns * (hash % this.rowsIn(column)));
      else for (let partition = column; partition < partitions; partition += columns) holders.push(partition);
    }
    return this.twoSided
      ? holders.filter((partition) => this.rolesIn(partition, id, start, end) !== 0)
      : holders;
  }

  /** Those of the node with this id. A partition does not hold a node that has none. */
  rolesIn(partition: number, id: Uint8Array, start: number, end: number): number {
    const { columns } = this;
    const column = partition % columns;
    const isQuery = hashBytes(id, start, end, 0) % this.rowsIn(column) === (partition - column) / columns;
    const isTarget = columns === 1 || hashBytes(id, start, end, COLUMN_SEED) % columns === column;
    const roles = (isQuery ? QUERY : 0) | (isTarget ? TARGET : 0);
    return this.twoSided ? roles & rolesOfSide(id[start]) : roles;
  }

  private rowsIn(column: number): number {
    return Math.ceil((this.partitions - column) / this.columns);
  }
}
