import type { Query } from '../../pipeline/similarity/query.js';
import { ROW_WIDTH, type RowBlock } from '../../pipeline/similarity/sets/columns.js';

/** Notices top-k lists that mostly rest on one shared dimension, when nothing was done about that. */
export class ThinEvidence {
  private rows = 0;
  private thinRows = 0;

  constructor(private readonly query: Query) {}

  add({ cells }: RowBlock): void {
    const { topK, shrink, minOverlap } = this.query;
    if (topK === undefined || (shrink ?? minOverlap) !== undefined) return;
    let thin = 0;
    for (let at = ROW_WIDTH - 1; at < cells.length; at += ROW_WIDTH) thin += Number(cells[at] === 1);
    this.rows += cells.length / ROW_WIDTH;
    this.thinRows += thin;
  }

  notes(): string[] {
    if (2 * this.thinRows <= this.rows) return [];
    const percent = Math.round((100 * this.thinRows) / this.rows);
    return [
      `note: ${percent}% of the rows rest on one shared dimension; --shrink ranks those lower, and --min-overlap leaves them out`,
    ];
  }
}
