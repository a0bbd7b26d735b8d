/** The host of assembly/rows.ts: it lays out that module's memory, and spells each id on first use. */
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
  encode(row: number, end: number): number;
}

const VECTOR = 16;
const INLINE_ID_BYTES = 11;
/** JSON spells a control character in six bytes. */
const LONGEST_ID = 6 * MAX_ID_BYTES;
const CLOSING_BITS = 15;
const CHUNK_BYTES = 2 ** 18;
const ROWS_AT_ONCE = 2 ** 14;
const GROUP_ROWS = 64;
/** Two vectors for each of five pieces, and two to reach a cache line. */
const FIXED_BYTES = 12 * VECTOR;
const LONGEST_NUMBER = 25;

// The memory, in order, after the structs. Long ids follow the last.
const FIXED_PIECES = STRUCTS_BYTES;
const FOUND = FIXED_PIECES + FIXED_BYTES;
const CLOSINGS = FOUND + VECTOR * GROUP_ROWS;
const CELLS = CLOSINGS + ((4 * VECTOR) << CLOSING_BITS);
const SCORES = CELLS + 4 * ROW_WIDTH * ROWS_AT_ONCE;
const CHUNK = SCORES + 8 * ROWS_AT_ONCE;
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
    const rows = {
      spellId: this.spellId.bind(this),
      spellNumber: (value: number, at: number) => at + this.bytes.write(`${value}`, at, LONGEST_NUMBER),
      scoreOf: measure.score.bind(measure),
    };
    const { count, bytes } = sets.nodeIds;
    this.longIdsEnd = IDS + VECTOR * count;
    const memory = fixedMemory(this.longIdsEnd + 6 * bytes.length + 4 * count + LONGEST_ID + VECTOR);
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
      groupRows: GROUP_ROWS,
      found: FOUND,
      cells: CELLS,
      chunk: CHUNK,
      chunkBytes: CHUNK_BYTES,
    });
    const { opening, between, beforeScore, beforeOverlap, ending } = syntax;
    for (const [index, text] of [opening, between, beforeScore, beforeOverlap, ending].entries()) {
      const [piece, room] = [FIXED_PIECES + 2 * VECTOR * index, index === 0 ? 2 * VECTOR - 1 : VECTOR];
      if (Buffer.byteLength(text) > room) throw new Error(`${text} is over ${room} bytes long`);
      this.bytes[piece + 2 * VECTOR - 1] = this.bytes.write(text, piece, room);
    }
  }

  /** The rows as text, in chunks of bounded size. Each is valid only until the next is asked for. */
  *assemble(cells: Int32Array, keys?: Float64Array): Generator<Uint8Array> {
    const { structs, measure, words } = this;
    const filled = structs.addressOf('encoder', 'filled') / 4;
    const scores = new Float64Array(words.buffer, SCORES, ROWS_AT_ONCE);
    words[structs.addressOf('encoder', 'scores') / 4] = keys ? SCORES : 0;
    for (let first = 0, total = cells.length / ROW_WIDTH; first < total; first += ROWS_AT_ONCE) {
      const count = Math.min(total - first, ROWS_AT_ONCE);
      new Int32Array(words.buffer, CELLS).set(cells.subarray(ROW_WIDTH * first, ROW_WIDTH * (first + count)));
      if (keys) for (let row = 0; row < count; row++) scores[row] = measure.scoreOfKey(keys[first + row]);
      for (let row = 0; row < count;) {
        row = this.exports.encode(row, count);
        yield this.bytes.subarray(CHUNK, CHUNK + words[filled]);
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

  private checkRoomForId(): void {
    if (this.longIdsEnd + LONGEST_ID + VECTOR > this.bytes.length)
      throw new InputError("the nodes' ids take more than 4 GiB as text: write Parquet, or use shorter ids");
  }
}
