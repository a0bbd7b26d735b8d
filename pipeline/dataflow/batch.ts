/** What a stream carries: its records, and the flat arrays that may hold many of them at once. */
export interface Flow<Record = unknown, Columns = unknown> {
  readonly record: Record;
  readonly columns: Columns;
}

export type Batch<F extends Flow = Flow> = readonly F['record'][] | ColumnBatch<F['record'], F['columns']>;

/**
 * A batch whose records are made only if it is iterated. So any stage can read it, and one that knows the columns
 * need not. The fused runner hands it on as it is, and at once: the columns may be reused afterwards.
 */
export class ColumnBatch<Record, Columns> implements Iterable<Record> {
  constructor(
    readonly columns: Columns,
    /** In rows of the columns. */
    readonly length: number,
    private readonly recordsAt: (row: number) => readonly Record[],
    /** Nothing follows it, so no stage has to keep what only a later change would need. */
    readonly isLast = false,
  ) {}

  converted<Out>(convert: (records: readonly Record[]) => readonly Out[]): ColumnBatch<Out, Columns> {
    return new ColumnBatch(this.columns, this.length, (row) => convert(this.recordsAt(row)), this.isLast);
  }

  *[Symbol.iterator](): Iterator<Record> {
    for (let row = 0; row < this.length; row++) yield* this.recordsAt(row);
  }
}

export function recordsOf<Record>(
  batch: readonly Record[] | ColumnBatch<Record, unknown>,
): readonly Record[] {
  return batch instanceof ColumnBatch ? Array.from(batch) : batch;
}

/** `convert` takes any number of records at once. Columns stay as they are, and their records are converted when they are read. */
export function convertBatch<In, Out, Columns>(
  batch: Batch<Flow<In, Columns>>,
  convert: (records: readonly In[]) => readonly Out[],
): Batch<Flow<Out, Columns>> {
  return batch instanceof ColumnBatch ? batch.converted(convert) : convert(batch);
}

/** Columns stay whole: they cost nothing until they are read. */
export function slicesOf<F extends Flow>(batch: Batch<F>, length: number): Batch<F>[] {
  if (batch instanceof ColumnBatch || batch.length <= length) return [batch];
  return Array.from({ length: Math.ceil(batch.length / length) }, (_, at) =>
    batch.slice(at * length, (at + 1) * length),
  );
}
