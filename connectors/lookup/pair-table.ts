import { retractionOf } from '../../pipeline/codecs/results.js';
import { idPrecedes } from '../../pipeline/similarity/ids/id-order.js';
import type { ListPool } from '../../pipeline/similarity/sets/list-pool.js';
import type { ByteReader } from '../../schemas/codecs/avro-bytes.js';
import type { Neighbor, ResultChange } from '../../schemas/records.js';
import { ResultTable } from './result-table.js';

/** For a result that comes row by row. A node's rows are ordered by the neighbour's number, and ranked on lookup. */
export class PairTable extends ResultTable {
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
    const best: { row: number; neighbor: number }[] = [];
    let least = -Infinity;
    const rank = () => {
      best.sort(
        (a, b) => scores[b.row] - scores[a.row] || (idPrecedes(ids, a.neighbor, b.neighbor) ? -1 : 1),
      );
      if (best.length <= limit) return;
      best.length = limit;
      least = scores[best[limit - 1].row];
    };
    // A node may have millions of rows, so only twice the limit are ever sorted.
    const offer = (row: number, neighbor: number) => {
      if (scores[row] >= least && best.push({ row, neighbor }) > 2 * limit) rank();
    };
    for (let row = rows.starts[node], end = row + rows.lengths[node]; row < end; row++)
      offer(row, rows.cells[2 * row]);
    for (let at = mirrors.starts[node], end = at + mirrors.lengths[node]; at < end; at++) {
      const holder = mirrors.cells[at];
      offer(rows.starts[holder] + placeOf(rows, 2, holder, node), holder);
    }
    rank();
    return best.map(({ row, neighbor }) => this.read(row, neighbor));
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
  payloads?.copyWithin(to, start, end);
}
