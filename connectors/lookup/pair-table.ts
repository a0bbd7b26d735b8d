import { retractionOf } from '../../pipeline/codecs/results.js';
import type { IdList } from '../../pipeline/similarity/ids/id-list.js';
import { grown } from '../../pipeline/similarity/sets/grow.js';
import { idPrecedes } from '../../pipeline/similarity/ids/id-order.js';
import type { ListPool } from '../../pipeline/similarity/sets/list-pool.js';
import type { ByteReader } from '../../schemas/codecs/avro-bytes.js';
import type { Neighbor, ResultChange } from '../../schemas/records.js';
import { ResultTable } from './result-table.js';

/** For a result that comes row by row. A node's rows are ordered by the neighbour's number, and ranked on lookup. */
export class PairTable extends ResultTable {
  /** Of the last lookup's candidates: their rows, their numbers and their scores. */
  private places = new Int32Array(0);
  private neighbors = new Int32Array(0);
  private keys = new Float64Array(0);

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

  neighborsOf(id: string, limit: number): Neighbor[] {
    const { ids, rows, mirrors, scores } = this;
    const node = ids.findText(id);
    if (node < 0) return [];
    const [own, mirrored] = [rows.lengths[node], mirrors.lengths[node]];
    const places = (this.places = grown(this.places, own + mirrored));
    const neighbors = (this.neighbors = grown(this.neighbors, own + mirrored));
    for (let at = 0; at < own; at++) {
      places[at] = rows.starts[node] + at;
      neighbors[at] = rows.cells[2 * places[at]];
    }
    rows.prefetch(mirrors.cells, mirrors.starts[node], mirrors.starts[node] + mirrored, 4);
    for (let at = 0; at < mirrored; at++) {
      const holder = (neighbors[own + at] = mirrors.cells[mirrors.starts[node] + at]);
      places[own + at] = rows.starts[holder] + placeOf(rows, 2, holder, node);
    }
    const keys = (this.keys = grown(this.keys, own + mirrored));
    for (let at = 0; at < own + mirrored; at++) keys[at] = scores[places[at]];
    return bestOf(own + mirrored, limit, keys, neighbors, ids).map((at) =>
      this.read(places[at], neighbors[at]),
    );
  }

  private upsert(node: number, neighbor: number, score: number, overlap: number): void {
    const { rows, mirrors } = this;
    const place = placeOf(rows, 2, node, neighbor);
    if (!this.holds(node, place, neighbor)) {
      openGap(rows, 2, node, place, neighbor);
      if (!this.directed) openGap(mirrors, 1, neighbor, placeOf(mirrors, 1, neighbor, node), node);
    }
    this.write(rows.starts[node] + place, neighbor, score, overlap);
  }

  private retract(node: number, neighbor: number): void {
    const { rows, mirrors } = this;
    const place = placeOf(rows, 2, node, neighbor);
    if (!this.holds(node, place, neighbor)) return;
    closeGap(rows, 2, node, place);
    if (!this.directed) closeGap(mirrors, 1, neighbor, placeOf(mirrors, 1, neighbor, node));
  }

  private holds(node: number, place: number, neighbor: number): boolean {
    const { cells, starts, lengths } = this.rows;
    return place < lengths[node] && cells[2 * (starts[node] + place)] === neighbor;
  }
}

/** Up to this limit, inserting into a short list is quicker than a sort. */
const SHORT_LIMIT = 256;

/** The indexes of the best candidates, in order. */
function bestOf(
  count: number,
  limit: number,
  scores: Float64Array,
  nodes: Int32Array,
  ids: IdList,
): number[] {
  const precedes = (a: number, b: number) =>
    scores[a] === scores[b] ? idPrecedes(ids, nodes[a], nodes[b]) : scores[a] > scores[b];
  if (Math.min(count, limit) > SHORT_LIMIT)
    return Array.from({ length: count }, (_, at) => at)
      .sort((a, b) => (precedes(a, b) ? -1 : 1))
      .slice(0, limit);
  const best: number[] = [];
  for (let next = 0; next < count; next++) {
    if (best.length === limit && !precedes(next, best[limit - 1])) continue;
    let at = Math.min(best.length, limit - 1);
    for (; at > 0 && precedes(next, best[at - 1]); at--) best[at] = best[at - 1];
    best[at] = next;
  }
  return best;
}

/** How many of a list's items have a first cell below the value. */
function placeOf({ cells, starts, lengths }: ListPool, width: number, list: number, value: number): number {
  let [low, high] = [0, lengths[list]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (cells[width * (starts[list] + middle)] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function openGap(pool: ListPool, width: number, list: number, place: number, value: number): void {
  pool.resize(list, pool.lengths[list] + 1);
  const at = pool.starts[list] + place;
  shift(pool, width, at + 1, at, pool.starts[list] + pool.lengths[list] - 1);
  pool.cells[width * at] = value;
}

function closeGap(pool: ListPool, width: number, list: number, place: number): void {
  const at = pool.starts[list] + place;
  shift(pool, width, at, at + 1, pool.starts[list] + pool.lengths[list]);
  pool.resize(list, pool.lengths[list] - 1);
}

function shift({ cells, payloads }: ListPool, width: number, to: number, start: number, end: number): void {
  if (start === end) return;
  cells.copyWithin(width * to, width * start, width * end);
  for (const column of payloads) column.copyWithin(to, start, end);
}
