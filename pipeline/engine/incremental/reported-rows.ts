import type { PartialPair } from '../../../schemas/records.js';
import { ColumnBatch } from '../../dataflow/batch.js';
import type { IdTexts } from './id-texts.js';
import { REPORTED_CELLS } from './routines/journal.js';
import type { Reporter } from './routines/structs.js';
import type { Scope } from './scope.js';

type RowMaker<Row> = (
  node: string,
  neighbor: string,
  score: number,
  overlap: number,
  previous: number,
) => Row;

/** The rows that wait in a reporter, as columns. They hold until the join goes on. */
export class ReportedRows {
  private readonly count: number;

  constructor(
    private readonly reporter: Reporter,
    private readonly texts: IdTexts,
    private readonly scope: Scope,
  ) {
    this.count = reporter.rows.length / REPORTED_CELLS;
  }

  map<Row>(make: RowMaker<Row>, first = 0, end = this.count): Row[] {
    const { texts } = this;
    const { rows, scores } = this.reporter;
    const { values } = rows;
    const made = new Array<Row>(end - first);
    for (let row = 0, at = REPORTED_CELLS * first; row < made.length; row++, at += REPORTED_CELLS)
      made[row] = make(
        texts.of(values[at]),
        texts.of(values[at + 1]),
        scores[at],
        values[at + 2],
        scores[at + 1],
      );
    return made;
  }

  pairs(first?: number, end?: number): PartialPair[] {
    const { partition, round } = this.scope;
    return this.map(
      (node, neighbor, score, overlap, previous): PartialPair => ({
        kind: 'pair',
        partition,
        node,
        neighbor,
        score,
        overlap,
        previous,
        round,
      }),
      first,
      end,
    );
  }

  asBatch(): ColumnBatch<PartialPair, ReportedRows> {
    return new ColumnBatch(this, this.count, (row) => this.pairs(row, row + 1));
  }
}
