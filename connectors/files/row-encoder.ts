/** Result rows as bytes. */
import type { RowBlock } from '../../pipeline/similarity/sets/columns.js';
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
    const { opening, between, beforeScore, beforeOverlap, ending, id } = this.syntax;
    let text = '';
    for (const { node, neighbor, score, overlap } of pairs)
      text += `${opening}${id(node)}${between}${id(neighbor)}${beforeScore}${score}${beforeOverlap}${overlap}${ending}`;
    return Buffer.from(text);
  }

  /** The block's rows, in chunks of bounded size. Each overwrites the one before. */
  encodeBlock(block: RowBlock): Iterable<Uint8Array> {
    const { sets, measure, cells, keys } = block;
    if (this.pieces?.sets !== sets || this.pieces.measure !== measure) {
      this.pieces = new RowPieces(sets, measure, this.syntax);
    }
    return this.pieces.assemble(cells, keys);
  }
}
