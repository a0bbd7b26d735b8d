/** Result rows as bytes. */
import { pairAt, type RowBlock } from '../../pipeline/similarity/sets/columns.js';
import type { Pair } from '../../schemas/records.js';
import { RowPieces } from './row-pieces.js';
import { rowSyntax, type RowOptions, type RowSyntax } from './row-syntax.js';

export class RowEncoder {
  /** What comes before the first row. Empty in JSON Lines. */
  readonly header: Uint8Array;
  private readonly syntax: RowSyntax;
  private pieces?: RowPieces;

  constructor(options: RowOptions) {
    this.syntax = rowSyntax(options);
    this.header = Buffer.from(this.syntax.header);
  }

  encodePairs(pairs: Iterable<Pair>): Uint8Array {
    const { syntax } = this;
    let text = '';
    for (const { node, neighbor, score, overlap } of pairs) {
      text += syntax.opening + syntax.id(node) + syntax.between + syntax.id(neighbor);
      text += syntax.beforeScore + syntax.closing(score, overlap);
    }
    return Buffer.from(text);
  }

  /** The block's rows, in chunks of bounded size. Each overwrites the one before. */
  encodeBlock(block: RowBlock): Iterable<Uint8Array> {
    const { sets, measure, cells, keys, count } = block;
    // Weighted scores hardly repeat, so there is no piece to use again.
    if (keys) return [this.encodePairs(Array.from({ length: count }, (_, row) => pairAt(block, row)))];
    if (this.pieces?.sets !== sets || this.pieces.measure !== measure) {
      this.pieces = new RowPieces(sets, measure, this.syntax);
    }
    return this.pieces.assemble(cells);
  }
}
