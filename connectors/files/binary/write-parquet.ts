import type { Sink } from '../output.js';
import type { ColumnTypes, RecordWriter } from '../records.js';

const GROUP_ROWS = 2 ** 17;
const TYPES = {
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
  double: { type: 'DOUBLE' },
  int: { type: 'INT32' },
} as const;

/** Holds one row group at a time. */
export async function parquetWriter<Row>(sink: Sink, types: ColumnTypes<Row>): Promise<RecordWriter<Row>> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const columns = Object.entries(types) as [keyof Row & string, keyof typeof TYPES][];
  const schema = [
    { name: 'root', num_children: columns.length },
    ...columns.map(([name, type]) => ({ name, ...TYPES[type], repetition_type: 'REQUIRED' as const })),
  ];
  const bytes = new ByteWriter();
  const writer = new ParquetWriter({ writer: bytes, schema, createdBy: 'lsf-join' });
  const group: Row[] = [];

  async function drain() {
    await sink.write(bytes.getBytes());
    bytes.index = 0;
  }
  async function writeGroup() {
    const columnData = columns.map(([name]) => ({ name, data: group.map((row) => row[name]) }));
    await writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    group.length = 0;
    await drain();
  }
  return {
    async write(rows) {
      for (const row of rows) if (group.push(row) === GROUP_ROWS) await writeGroup();
    },
    async end() {
      if (group.length > 0) await writeGroup();
      await writer.finish();
      await drain();
    },
  };
}
