/** The host of ../assembly/plain-rows.ts, which finds the ids in runs of ordinary rows with SIMD. */
import type { IdSpans } from '../../../pipeline/similarity/ids/id-table.js';
import type { EdgeSpans } from '../../../pipeline/similarity/sets/edge-collector.js';
import { compileModule, fixedMemory } from '../../../pipeline/wasm/module.js';
import { Structs, STRUCTS_BYTES } from '../../../pipeline/wasm/structs.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import type * as layouts from '../assembly/layouts.js';

export interface RowShape {
  readonly separator: string;
  readonly node: number;
  readonly dimension: number;
  /** 0 if any number of fields will do. */
  readonly width: number;
  /** The node's and the dimension's names in the header. */
  readonly names?: readonly Buffer[];
}

interface Exports {
  takeRows(from: number, length: number): number;
}

const MOST_ROWS = 512;
const VECTOR = 16;
const FIRST_BYTES = 2 ** 24;

// The memory, in order, after the structs. An id has two words of span, and one for its number.
const NODES = STRUCTS_BYTES;
const DIMENSIONS = NODES + 12 * MOST_ROWS;
const BLOCK = DIMENSIONS + 12 * MOST_ROWS;
const NUMBERS_AFTER_SPANS = 8 * MOST_ROWS;

/**
 * One for all readers, since each memory reserves gigabytes of address space.
 * They cannot disturb each other: a block is scanned to its end without a pause.
 */
let shared: ReturnType<typeof instantiate> | undefined;

function instantiate(bytes: number) {
  const memory = fixedMemory(bytes);
  const structs = new Structs<typeof layouts>(compileModule('#plain-rows-module'), memory, 0);
  return { structs, exports: structs.instantiate() as Exports };
}

/** The latest run of rows.  */
export class PlainRows implements EdgeSpans {
  source: Uint8Array = new Uint8Array(0);
  count = 0;
  end = 0;
  nodes: IdSpans = { spans: new Int32Array(0), numbers: new Int32Array(0) };
  dimensions = this.nodes;
  private words = new Int32Array(0);
  private scanner = (shared ??= instantiate(FIRST_BYTES));
  private readonly stoppedAt = this.scanner.structs.addressOf('scan', 'stoppedAt');

  /** Only a separator of one byte is looked for. */
  static of(shape: RowShape): PlainRows | undefined {
    return Buffer.byteLength(shape.separator) === 1 ? new PlainRows(shape) : undefined;
  }

  private constructor(private readonly shape: RowShape) {}

  /** Takes the plain rows that follow one another from `at`, up to a limit. */
  take(at: number): void {
    this.count = this.scanner.exports.takeRows(at, this.source.length);
    this.end = this.words[this.stoppedAt / 4];
  }

  /** `block` is whole lines. */
  load(block: Uint8Array): void {
    const bytes = BLOCK + block.length + VECTOR;
    if (bytes > this.scanner.structs.memory.buffer.byteLength) this.scanner = shared = instantiate(2 * bytes);
    const { memory } = this.scanner.structs;
    new Uint8Array(memory.buffer).set((this.source = block), BLOCK);
    this.words = new Int32Array(memory.buffer);
    [this.nodes, this.dimensions] = [NODES, DIMENSIONS].map((address) => ({
      spans: new Int32Array(memory.buffer, address, 2 * MOST_ROWS),
      numbers: new Int32Array(memory.buffer, address + NUMBERS_AFTER_SPANS, MOST_ROWS),
    }));
    this.writeShape();
  }

  private writeShape(): void {
    const { separator, node, dimension, width, names = [] } = this.shape;
    const [nodeName = 0, dimensionName = 0] = names.map((name) => (name.length << 8) | name[0]);
    this.scanner.structs.write('scan', {
      separator: separator.charCodeAt(0),
      leastFields: Math.max(width, node + 1, dimension + 1),
      mostFields: width || 2 ** 30,
      longestField: MAX_ID_BYTES,
      nodeColumn: node,
      dimensionColumn: dimension,
      nodeName,
      dimensionName,
      block: BLOCK,
      mostRows: MOST_ROWS,
      nodeSpans: NODES,
      nodeNumbers: NODES + NUMBERS_AFTER_SPANS,
      dimensionSpans: DIMENSIONS,
      dimensionNumbers: DIMENSIONS + NUMBERS_AFTER_SPANS,
    });
  }
}
