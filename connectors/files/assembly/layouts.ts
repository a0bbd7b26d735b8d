/** The arguments of the two modules here, in the way of pipeline/wasm/layouts.ts. */
import type { Formula } from '../../../pipeline/similarity/formula.js';
import type { i32, usize } from '../../../pipeline/wasm/portable.js';

export declare const formula: Formula;

export declare const scan: RowScan;
interface RowScan {
  readonly separator: i32;
  readonly leastFields: i32;
  readonly mostFields: i32;
  readonly longestField: usize;
  readonly nodeColumn: i32;
  readonly dimensionColumn: i32;
  /** The header's two names, each as its length << 8 | its first byte. A node like them may be the header again. */
  readonly nodeName: usize;
  readonly dimensionName: usize;
  /** Whole lines, with a vector's room after them. */
  readonly block: usize;
  readonly mostRows: i32;
  /** For each row, where its id starts and ends in the block, and the number that it spells. */
  readonly nodeSpans: usize;
  readonly nodeNumbers: usize;
  readonly dimensionSpans: usize;
  readonly dimensionNumbers: usize;
  /** The position after the last row taken. */
  stoppedAt: usize;
}

export declare const encoder: RowEncoder;
interface RowEncoder {
  /** The five pieces of the syntax, in the order of a row: two vectors each, its length last. */
  readonly fixedPieces: usize;
  /**
   * A vector for each node, so that a neighbour costs one cache miss: 11 bytes of id, their number, and the
   * set's size, which is 0 until the id is spelled. A longer id has its address and length in their place.
   */
  readonly ids: usize;
  /**
   * A direct-mapped cache of closings: a row's text from its score on, which depends only on the overlap and the
   * formula's size term. An entry is one cache line: that term, the overlap, the text's length, and the text.
   */
  readonly closings: usize;
  readonly closingBits: i32;
  /** So many rows are readied at once, so that their cache misses overlap. */
  readonly groupRows: usize;
  /** A vector for each row of a group: its size term, and its entry among the closings. */
  readonly found: usize;
  /** The rows to encode. */
  readonly cells: usize;
  /** A double for each row, where weights make scores that hardly repeat. Else 0. */
  readonly scores: usize;
  readonly chunk: usize;
  readonly chunkBytes: usize;
  filled: usize;
  /** Stored so that the reads behind it are not optimised away. */
  readAhead: i32;
}
