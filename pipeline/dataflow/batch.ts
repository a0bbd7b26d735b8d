/** What a stream carries: its records, and the flat arrays that may hold many of them at once. */
export interface Flow<Record = unknown, Columns = unknown> {
  readonly record: Record;
  readonly columns: Columns;
}

export type Batch<F extends Flow = Flow> = readonly F['record'][] | ColumnBatch<F['record'], F['columns']>;

/**
 * A batch whose records are made only if it is iterated. So any stage can read it, and one that knows the columns
 * need not. A runner with one partition hands it on as it is, and at once: the columns may be reused afterwards.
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

  map<Out>(convert: (record: Record) => Out): ColumnBatch<Out, Columns> {
    return this.flatMap((record) => [convert(record)]);
  }

  flatMap<Out>(convert: (record: Record) => readonly Out[]): ColumnBatch<Out, Columns> {
    return new ColumnBatch(
      this.columns,
      this.length,
      (row) => this.recordsAt(row).flatMap(convert),
      this.isLast,
    );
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

export function flatMapBatch<In, Out, Columns>(
  batch: Batch<Flow<In, Columns>>,
  convert: (record: In) => readonly Out[],
): Batch<Flow<Out, Columns>> {
  return batch instanceof ColumnBatch ? batch.flatMap(convert) : batch.flatMap(convert);
}

/** Columns stay whole: they cost nothing until they are read. */
export function* slicesOf<F extends Flow>(batch: Batch<F>, length: number): Iterable<Batch<F>> {
  if (batch instanceof ColumnBatch || batch.length <= length) yield batch;
  else for (let start = 0; start < batch.length; start += length) yield batch.slice(start, start + length);
}
