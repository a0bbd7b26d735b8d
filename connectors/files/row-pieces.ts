/** The host of assembly/rows.ts: it lays out that module's memory, and spells each piece on first use. */
import { idText } from '../../pipeline/similarity/ids/id-list.js';
import type { Measure } from '../../pipeline/similarity/measure.js';
import { ROW_WIDTH, sizeOf, type SetTable } from '../../pipeline/similarity/sets/columns.js';
import { compileModule, fixedMemory } from '../../pipeline/wasm/module.js';
import { Structs, STRUCTS_BYTES } from '../../pipeline/wasm/structs.js';
import { InputError } from '../../schemas/errors.js';
import { MAX_ID_BYTES } from '../../schemas/limits.js';
import type * as layouts from './assembly/layouts.js';
import type { RowSyntax } from './row-syntax.js';

interface Exports {
  encode(cell: number, end: number): number;
}

const VECTOR = 16;
const INLINE_ID_BYTES = 11;
/** JSON spells a control character in six bytes. */
const LONGEST_ID = 6 * MAX_ID_BYTES;
const CLOSING_BITS = 16;
const CHUNK_BYTES = 2 ** 18;
const CELLS_AT_ONCE = ROW_WIDTH * 2 ** 14;

// The memory, in order, after the structs. Long ids follow the last.
const FIXED_PIECES = STRUCTS_BYTES;
const CLOSINGS = FIXED_PIECES + 8 * VECTOR;
const CELLS = CLOSINGS + ((4 * VECTOR) << CLOSING_BITS);
const CHUNK = CELLS + 4 * CELLS_AT_ONCE;
const IDS = CHUNK + CHUNK_BYTES + VECTOR * Math.ceil((2 * LONGEST_ID + 256) / VECTOR);

const HYPHEN = 0x2d;
const PLAIN = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[\w./:-]/.test(String.fromCharCode(byte))),
);

/** Each `write` is given a length, since with over 2 GiB left after its offset Node would write nothing. */
export class RowPieces {
  private readonly structs: Structs<typeof layouts>;
  private readonly exports: Exports;
  private readonly bytes: Buffer;
  private readonly words: Uint32Array;
  private longIdsEnd: number;

  constructor(
    readonly sets: SetTable,
    readonly measure: Measure,
    private readonly syntax: RowSyntax,
  ) {
    const rows = { spellId: this.spellId.bind(this), spellClosing: this.spellClosing.bind(this) };
    const { count, offsets } = sets.nodeIds;
    this.longIdsEnd = IDS + VECTOR * count;
    const memory = fixedMemory(this.longIdsEnd + 6 * offsets[count] + 4 * count + LONGEST_ID + VECTOR);
    [this.bytes, this.words] = [Buffer.from(memory.buffer), new Uint32Array(memory.buffer)];
    this.structs = new Structs(compileModule('#rows-module'), memory, 0);
    this.exports = this.structs.instantiate({ rows }) as Exports;
    this.checkRoomForId();
    this.structs.write('formula', measure);
    this.structs.write('encoder', {
      fixedPieces: FIXED_PIECES,
      ids: IDS,
      closings: CLOSINGS,
      closingBits: CLOSING_BITS,
      chunk: CHUNK,
      chunkBytes: CHUNK_BYTES,
    });
    for (const [index, text] of [syntax.opening, syntax.between, syntax.beforeScore].entries()) {
      const [piece, room] = [FIXED_PIECES + 2 * VECTOR * index, index === 0 ? 2 * VECTOR - 1 : VECTOR];
      if (Buffer.byteLength(text) > room) throw new Error(`${text} is over ${room} bytes long`);
      this.bytes[piece + 2 * VECTOR - 1] = this.bytes.write(text, piece, room);
    }
  }

  /** The rows as text, in chunks of bounded size. Each is valid only until the next is asked for. */
  *assemble(cells: Int32Array): Generator<Uint8Array> {
    const filled = this.structs.addressOf('encoder', 'filled') / 4;
    for (let first = 0; first < cells.length; first += CELLS_AT_ONCE) {
      const some = cells.subarray(first, first + CELLS_AT_ONCE);
      new Int32Array(this.words.buffer, CELLS).set(some);
      for (let cell = CELLS, end = CELLS + some.byteLength; cell < end;) {
        cell = this.exports.encode(cell, end);
        yield this.bytes.subarray(CHUNK, CHUNK + this.words[filled]);
      }
    }
  }

  private spellId(node: number): void {
    const { bytes, words, sets, longIdsEnd: start } = this;
    const length =
      this.copyIfPlain(node) || bytes.write(this.syntax.id(idText(sets.nodeIds, node)), start, LONGEST_ID);
    const id = IDS + VECTOR * node;
    words[id / 4 + 3] = sizeOf(sets, node);
    if (length <= INLINE_ID_BYTES) {
      for (let at = 0; at < length; at++) bytes[id + at] = bytes[start + at];
      bytes[id + INLINE_ID_BYTES] = length;
    } else {
      words[id / 4] = start;
      words[id / 4 + 1] = length;
      this.longIdsEnd += length;
      this.checkRoomForId();
    }
  }

  /** Most ids are spelled as they are, in every syntax, and need no string. Returns 0 for any other. */
  private copyIfPlain(node: number): number {
    const { bytes: source, offsets } = this.sets.nodeIds;
    const { bytes, longIdsEnd } = this;
    const start = offsets[node];
    const length = offsets[node + 1] - start;
    if (source[start] === HYPHEN) return 0;
    for (let at = 0; at < length; at++)
      if (PLAIN[(bytes[longIdsEnd + at] = source[start + at])] === 0) return 0;
    return length;
  }

  private spellClosing(entry: number, overlap: number, sizeA: number, sizeB: number): void {
    const text = this.syntax.closing(this.measure.score(overlap, sizeA, sizeB), overlap);
    this.words[entry / 4 + 3] = this.bytes.write(text, entry + VECTOR, 3 * VECTOR, 'latin1');
  }

  private checkRoomForId(): void {
    if (this.longIdsEnd + LONGEST_ID + VECTOR > this.bytes.length)
      throw new InputError("the nodes' ids take more than 4 GiB as text: write Parquet, or use shorter ids");
  }
}
