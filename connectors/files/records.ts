/** What the writers of plain records have in common. */

export type ColumnTypes<Row> = Readonly<Partial<Record<keyof Row & string, 'text' | 'double' | 'int'>>>;

export interface RecordWriter<Row> {
  write(rows: Iterable<Row>): Promise<void>;
  end(): Promise<void>;
}
