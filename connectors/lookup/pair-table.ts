import { retractionOf } from '../../pipeline/codecs/results.js';
import { idPrecedes } from '../../pipeline/similarity/ids/id-order.js';
import { grown } from '../../pipeline/similarity/sets/grow.js';
import type { ListPool } from '../../pipeline/similarity/sets/list-pool.js';
import type { ByteReader } from '../../schemas/codecs/avro-bytes.js';
import type { ResultChange } from '../../schemas/records.js';
import { ResultTable, type NeighborVisitor } from './result-table.js';

/** For a result that comes row by row. A node's rows are ordered by the neighbour's number, and ranked on lookup. */
export class PairTable extends ResultTable {
  /** Of the last lookup: its node, and its candidates' numbers, rough scores and rows. A row is -1 until it is needed. */
  private node = 0;
  private neighbors = new Int32Array(0);
  private keys = new Int32Array(0);
  private places = new Int32Array(0);

  constructor(private readonly directed: boolean) {
    super(1 / 8);
  }

  apply(change: ResultChange): void {
    this.forgetUnusedIds();
    const [node, neighbor] = [this.numberOf(change.node), this.numberOf(change.neighbor)];
    if (change.op === 'upsert') this.upsert(node, neighbor, change.score, change.overlap);
    else this.retract(node, neighbor);
  }

  /** From pair.v1.avsc. */
  put(reader: ByteReader): void {
    this.forgetUnusedIds();
    this.upsert(this.readId(reader), this.readId(reader), reader.double(), reader.count());
  }

  delete(key: string): void {
    this.apply(retractionOf(key));
  }

  visitNeighbors(id: string, limit: number, visitor: NeighborVisitor): void {
    const { rows, mirrors, scores } = this;
    const node = (this.node = this.ids.findText(id));
    if (node < 0) return;
    const most = rows.lengths[node] + mirrors.lengths[node];
    const least = most > limit && limit <= SHORT_LIMIT ? this.leastOfBest(limit) : 0;
    const neighbors = (this.neighbors = grown(this.neighbors, most));
    const keys = (this.keys = grown(this.keys, most));
    const places = (this.places = grown(this.places, most));
    let count = 0;
    for (let row = rows.starts[node], end = row + rows.lengths[node]; row < end; row++) {
      if (roughly(scores[row]) < least) continue;
      neighbors[count] = rows.cells[2 * row];
      keys[count] = roughly(scores[row]);
      places[count++] = row;
    }
    const own = count;
    for (let cell = 2 * mirrors.starts[node], end = cell + 2 * mirrors.lengths[node]; cell < end; cell += 2) {
      if (mirrors.cells[cell + 1] < least) continue;
      neighbors[count] = mirrors.cells[cell];
      keys[count] = mirrors.cells[cell + 1];
      places[count++] = -1;
    }
    rows.prefetch(neighbors, own, count, 4);
    for (const at of this.best(count, limit)) this.show(visitor, this.rowOf(at), neighbors[at]);
  }

  /** The rough score that a candidate needs to be among the best. Ties below it then need no breaking. */
  private leastOfBest(limit: number): number {
    const { rows, mirrors, scores, node } = this;
    let least = 0;
    highest.fill(0, 0, limit);
    for (let row = rows.starts[node], end = row + rows.lengths[node]; row < end; row++)
      if (roughly(scores[row]) > least) least = keepHighest(roughly(scores[row]), limit);
    for (let cell = 2 * mirrors.starts[node], end = cell + 2 * mirrors.lengths[node]; cell < end; cell += 2)
      if (mirrors.cells[cell + 1] > least) least = keepHighest(mirrors.cells[cell + 1], limit);
    return least;
  }

  /** The best candidates, in order. */
  private best(count: number, limit: number): number[] {
    if (Math.min(count, limit) > SHORT_LIMIT)
      return Array.from({ length: count }, (_, at) => at)
        .sort((a, b) => (this.precedes(a, b) ? -1 : 1))
        .slice(0, limit);
    const best: number[] = [];
    for (let next = 0; next < count; next++) {
      if (best.length === limit && !this.precedes(next, best[limit - 1])) continue;
      let at = Math.min(best.length, limit - 1);
      for (; at > 0 && this.precedes(next, best[at - 1]); at--) best[at] = best[at - 1];
      best[at] = next;
    }
    return best;
  }

  private precedes(a: number, b: number): boolean {
    const { keys, scores, neighbors } = this;
    if (keys[a] !== keys[b]) return keys[a] > keys[b];
    const lead = scores[this.rowOf(a)] - scores[this.rowOf(b)];
    return lead === 0 ? idPrecedes(this.ids, neighbors[a], neighbors[b]) : lead > 0;
  }

  /** A mirrored row lies in another node's list, and so far from the cache. */
  private rowOf(candidate: number): number {
    const { rows, places } = this;
    const holder = this.neighbors[candidate];
    if (places[candidate] < 0) places[candidate] = rows.starts[holder] + placeOf(rows, holder, this.node);
    return places[candidate];
  }

  private upsert(node: number, neighbor: number, score: number, overlap: number): void {
    const { rows, mirrors } = this;
    const place = placeOf(rows, node, neighbor);
    const isNew = !this.holds(node, place, neighbor);
    if (isNew) openGap(rows, node, place, neighbor);
    this.write(rows.starts[node] + place, neighbor, score, overlap);
    if (this.directed) return;
    const mirrored = placeOf(mirrors, neighbor, node);
    if (isNew) openGap(mirrors, neighbor, mirrored, node);
    mirrors.cells[2 * (mirrors.starts[neighbor] + mirrored) + 1] = roughly(score);
  }

  private retract(node: number, neighbor: number): void {
    const { rows, mirrors } = this;
    const place = placeOf(rows, node, neighbor);
    if (!this.holds(node, place, neighbor)) return;
    closeGap(rows, node, place);
    if (!this.directed) closeGap(mirrors, neighbor, placeOf(mirrors, neighbor, node));
  }

  private holds(node: number, place: number, neighbor: number): boolean {
    const { cells, starts, lengths } = this.rows;
    return place < lengths[node] && cells[2 * (starts[node] + place)] === neighbor;
  }
}

/** Up to this limit, inserting into a short list is quicker than a sort. */
const SHORT_LIMIT = 256;

/** A higher score never has a lower one. */
const roughly = (score: number) => (Math.min(score, 1) * 2 ** 30) | 0;

const highest = new Int32Array(SHORT_LIMIT);

/** Puts a key in place of the least of the highest. Returns the least now. */
function keepHighest(key: number, limit: number): number {
  let at = limit - 1;
  for (; at > 0 && key > highest[at - 1]; at--) highest[at] = highest[at - 1];
  highest[at] = key;
  return highest[limit - 1];
}

/** How many of a list's items have a first cell below the value. */
function placeOf({ cells, starts, lengths }: ListPool, list: number, value: number): number {
  let [low, high] = [0, lengths[list]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (cells[2 * (starts[list] + middle)] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function openGap(pool: ListPool, list: number, place: number, value: number): void {
  pool.resize(list, pool.lengths[list] + 1);
  const at = pool.starts[list] + place;
  shift(pool, at + 1, at, pool.starts[list] + pool.lengths[list] - 1);
  pool.cells[2 * at] = value;
}

function closeGap(pool: ListPool, list: number, place: number): void {
  const at = pool.starts[list] + place;
  shift(pool, at, at + 1, pool.starts[list] + pool.lengths[list]);
  pool.resize(list, pool.lengths[list] - 1);
}

function shift({ cells, payloads }: ListPool, to: number, start: number, end: number): void {
  if (start === end) return;
  cells.copyWithin(2 * to, 2 * start, 2 * end);
  for (const column of payloads) column.copyWithin(to, start, end);
}
