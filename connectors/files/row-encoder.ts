/** Result rows as bytes. */
import { idText } from '../../pipeline/similarity/ids/id-list.js';
import { ROW_WIDTH, type RowBlock, type SetTable } from '../../pipeline/similarity/sets/columns.js';
import type { Pair } from '../../schemas/records.js';
import { RowPieces } from './row-pieces.js';
import { rowSyntax, type RowOptions, type RowSyntax } from './row-syntax.js';

const MOST_SPELLED = 2 ** 18;

export class RowEncoder {
  /** What comes before the first row. Empty in JSON Lines. */
  readonly header: Uint8Array;
  private readonly syntax: RowSyntax;
  private pieces?: RowPieces;
  private spelled?: { readonly sets: SetTable; readonly ids: Map<number, string> };

  constructor(options: RowOptions) {
    this.syntax = rowSyntax(options);
    this.header = Buffer.from(this.syntax.header);
  }

  encodePairs(pairs: Iterable<Pair>): Uint8Array {
    const { syntax } = this;
    let text = '';
    for (const { node, neighbor, score, overlap } of pairs)
      text += this.line(syntax.id(node), syntax.id(neighbor), score, overlap);
    return Buffer.from(text);
  }

  /** The block's rows, in chunks of bounded size. Each overwrites the one before. */
  encodeBlock(block: RowBlock): Iterable<Uint8Array> {
    const { sets, measure, cells, keys } = block;
    if (keys) return [this.encodeKeyed(block, keys)];
    if (this.pieces?.sets !== sets || this.pieces.measure !== measure) {
      this.pieces = new RowPieces(sets, measure, this.syntax);
    }
    return this.pieces.assemble(cells);
  }

  /** Weighted scores hardly repeat, so only the ids are pieces to use again. */
  private encodeKeyed({ sets, measure, cells }: RowBlock, keys: Float64Array): Uint8Array {
    const { syntax } = this;
    if (this.spelled?.sets !== sets) this.spelled = { sets, ids: new Map() };
    const { ids } = this.spelled;
    if (ids.size > MOST_SPELLED) ids.clear();
    const idOf = (node: number) => {
      let id = ids.get(node);
      if (id === undefined) ids.set(node, (id = syntax.id(idText(sets.nodeIds, node))));
      return id;
    };
    let text = '';
    for (let row = 0, at = 0; row < keys.length; row++, at += ROW_WIDTH)
      text += this.line(idOf(cells[at]), idOf(cells[at + 1]), measure.scoreOfKey(keys[row]), cells[at + 2]);
    return Buffer.from(text);
  }

  /** From ids that are spelled already. */
  private line(node: string, neighbor: string, score: number, overlap: number): string {
    const { syntax } = this;
    return (
      syntax.opening + node + syntax.between + neighbor + syntax.beforeScore + syntax.closing(score, overlap)
    );
  }
}
