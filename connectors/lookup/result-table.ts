/** A result in flat memory, to be looked up by node. A row is 16 bytes: a neighbour's number, an overlap and a score. */
import { idText, type IdList } from '../../pipeline/similarity/ids/id-list.js';
import { IdTable } from '../../pipeline/similarity/ids/id-table.js';
import { ListPool } from '../../pipeline/similarity/sets/list-pool.js';
import type { ByteReader } from '../../schemas/codecs/avro-bytes.js';
import type { Neighbor } from '../../schemas/records.js';

const SPARE_IDS = 4096;

const newIds = () => new IdTable(0.8, { hashesNumbers: true });

export interface NeighborVisitor {
  visit(ids: IdList, neighbor: number, score: number, overlap: number): void;
}

export abstract class ResultTable {
  protected ids = newIds();
  /** By node. */
  protected readonly rows: ListPool;
  /** By node, where a row stands for both directions: the nodes whose rows name it, each with a rough score. */
  protected readonly mirrors: ListPool;
  private idsInUse = 0;

  /** `slack` is the room that a list has to grow in place, as a share of its length. */
  constructor(slack: number) {
    this.rows = new ListPool({ width: 2, payloads: 1, slack, isFrugal: true });
    this.mirrors = new ListPool({ width: 2, slack, isFrugal: true });
  }

  /** Takes the Avro body of a record of the result topic. */
  abstract put(reader: ByteReader): void;

  /** Takes the key of a tombstone. */
  abstract delete(key: string): void;

  /** Best first. */
  abstract visitNeighbors(node: string, limit: number, visitor: NeighborVisitor): void;

  neighborsOf(node: string, limit: number): Neighbor[] {
    const neighbors: Neighbor[] = [];
    this.visitNeighbors(node, limit, {
      visit: (ids, neighbor, score, overlap) =>
        neighbors.push({ neighbor: idText(ids, neighbor), score, overlap }),
    });
    return neighbors;
  }

  get rowCount(): number {
    return this.rows.size;
  }

  /** Of its rows and the text of its ids, with the room that they have to grow. */
  get bytes(): number {
    const { rows, mirrors, ids } = this;
    const arrays = [
      rows.cells,
      this.scores,
      rows.starts,
      rows.lengths,
      mirrors.cells,
      ids.bytes,
      ids.offsets,
    ];
    return arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
  }

  /** Some of the nodes that have a neighbour and whose id starts so. */
  nodesStartingWith(prefix: string, limit: number): string[] {
    const { ids, rows, mirrors } = this;
    const { bytes, offsets } = ids;
    const wanted = Buffer.from(prefix);
    const found: string[] = [];
    for (let node = 0; node < ids.count && found.length < limit; node++) {
      if (offsets[node + 1] - offsets[node] < wanted.length) continue;
      let same = 0;
      while (same < wanted.length && bytes[offsets[node] + same] === wanted[same]) same++;
      if (same === wanted.length && rows.lengths[node] + mirrors.lengths[node] > 0)
        found.push(idText(ids, node));
    }
    return found;
  }

  protected get scores(): Float64Array {
    return this.rows.payloads[0];
  }

  protected numberOf(id: string): number {
    return this.withLists(this.ids.internText(id));
  }

  protected readId(reader: ByteReader): number {
    reader.span();
    return this.withLists(this.ids.intern(reader.bytes, reader.start, reader.end));
  }

  private withLists(number: number): number {
    this.rows.reserve(this.ids.count);
    this.mirrors.reserve(this.ids.count);
    return number;
  }

  protected write(row: number, neighbor: number, score: number, overlap: number): void {
    this.rows.cells[2 * row] = neighbor;
    this.rows.cells[2 * row + 1] = overlap;
    this.scores[row] = score;
  }

  protected show(visitor: NeighborVisitor, row: number, neighbor = this.rows.cells[2 * row]): void {
    visitor.visit(this.ids, neighbor, this.scores[row], this.rows.cells[2 * row + 1]);
  }

  /** Each time that the ids have doubled, forgets those in no row. The others keep their order. */
  protected forgetUnusedIds(): void {
    const { ids, rows, mirrors } = this;
    if (ids.count < 2 * this.idsInUse + SPARE_IDS) return;
    const used = new Uint8Array(ids.count);
    forEachCell(rows, (node, at) => (used[node] = used[rows.cells[at]] = 1));
    this.idsInUse = used.reduce((sum, mark) => sum + mark, 0);
    if (this.idsInUse > 0.75 * ids.count) return;

    this.ids = newIds();
    const numbers = Int32Array.from(used, (mark, id) => (mark ? this.ids.internFrom(ids, id) : -1));
    forEachCell(rows, (_, at) => (rows.cells[at] = numbers[rows.cells[at]]));
    forEachCell(mirrors, (_, at) => (mirrors.cells[at] = numbers[mirrors.cells[at]]));
    rows.renumber(numbers);
    mirrors.renumber(numbers);
  }
}

/** Visits the first cell of each item. */
function forEachCell({ starts, lengths }: ListPool, visit: (list: number, at: number) => void) {
  for (let list = 0; list < starts.length; list++)
    for (let item = starts[list]; item < starts[list] + lengths[list]; item++) visit(list, 2 * item);
}
