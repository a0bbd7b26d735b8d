import { idText, type IdList } from '../../pipeline/similarity/ids/id-list.js';
import type { NeighborVisitor, ResultTable } from '../lookup/result-table.js';

/** Writes a node's neighbours as JSON, from the table's bytes. Making objects for JSON.stringify takes several times as long. */

const FIRST_BYTES = 2 ** 14;
const OPENING = ',{"neighbor":"';
const [QUOTE, BACKSLASH, SPACE] = Buffer.from('"\\ ');
/** An escape has up to six bytes for one. */
const ESCAPE_BYTES = 6;

/** Printing a double is slow, and scores repeat. So the text of each is kept, in the slot that its bits hash to. */
const SLOT_BITS = 14;
const SLOT_BYTES = 32;
/** Of a row, beside its id. */
const ROW_BYTES = 96;
const bits = new Int32Array(2);
const double = new Float64Array(bits.buffer);

export class NeighborsJson implements NeighborVisitor {
  private bytes = Buffer.allocUnsafe(FIRST_BYTES);
  private length = 0;
  private rows = 0;
  /** A slot has a score, and then its text, which ends at a zero or with the slot. */
  private readonly slots = Buffer.alloc(SLOT_BYTES << SLOT_BITS);
  private readonly scores = new Float64Array(this.slots.buffer).fill(NaN);

  constructor(
    private readonly table: ResultTable,
    /** A longer list is cut, and says so. */
    private readonly mostRows: number,
  ) {}

  of(node: string, limit = this.mostRows + 1): string {
    this.length = this.rows = 0;
    this.table.visitNeighbors(node, limit, this);
    const list = this.bytes.toString('utf8', Math.min(1, this.length), this.length);
    if (this.bytes.length > FIRST_BYTES) this.bytes = Buffer.allocUnsafe(FIRST_BYTES);
    return `{"node":${JSON.stringify(node)},"neighbors":[${list}]${this.rows > this.mostRows ? ',"truncated":true' : ''}}`;
  }

  visit(ids: IdList, neighbor: number, score: number, overlap: number): void {
    if (++this.rows > this.mostRows) return;
    const most = this.length + ESCAPE_BYTES * (ids.offsets[neighbor + 1] - ids.offsets[neighbor]) + ROW_BYTES;
    if (most > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * most);
    this.ascii(OPENING);
    this.id(ids, neighbor);
    this.ascii('","score":');
    this.score(score);
    this.ascii(',"overlap":');
    this.ascii(String(overlap));
    this.ascii('}');
  }

  private ascii(text: string): void {
    const { bytes, length } = this;
    for (let at = 0; at < text.length; at++) bytes[length + at] = text.charCodeAt(at);
    this.length += text.length;
  }

  private id(ids: IdList, id: number): void {
    const { bytes } = this;
    let to = this.length;
    for (let at = ids.offsets[id], end = ids.offsets[id + 1]; at < end; at++) {
      const byte = (bytes[to++] = ids.bytes[at]);
      if (byte >= SPACE && byte !== QUOTE && byte !== BACKSLASH) continue;
      this.length += bytes.write(JSON.stringify(idText(ids, id)).slice(1, -1), this.length);
      return;
    }
    this.length = to;
  }

  private score(score: number): void {
    const { bytes, slots, scores } = this;
    double[0] = score;
    const slot = (Math.imul(bits[0] ^ bits[1], 0x9e3779b1) >>> (32 - SLOT_BITS)) * SLOT_BYTES;
    if (scores[slot / 8] !== score) {
      scores[slot / 8] = score;
      const text = String(score);
      for (let at = 0; at < SLOT_BYTES - 8; at++)
        slots[slot + 8 + at] = at < text.length ? text.charCodeAt(at) : 0;
    }
    let to = this.length;
    for (let at = slot + 8; at < slot + SLOT_BYTES && slots[at] !== 0; at++) bytes[to++] = slots[at];
    this.length = to;
  }
}
