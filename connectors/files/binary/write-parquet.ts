import { pairAt } from '../../../pipeline/similarity/sets/columns.js';
import type { Pair } from '../../../schemas/records.js';
import type { Sink } from '../output.js';
import type { ResultWriter } from '../result-writer.js';

const GROUP_ROWS = 2 ** 17;

const TEXT = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } } as const;
const COLUMNS = [
  { name: 'node', ...TEXT },
  { name: 'neighbor', ...TEXT },
  { name: 'score', type: 'DOUBLE' },
  { name: 'overlap', type: 'INT32' },
] as const;

/** Holds one row group at a time. */
export async function parquetWriter(sink: Sink): Promise<ResultWriter> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const schema = [
    { name: 'root', num_children: COLUMNS.length },
    ...COLUMNS.map((column) => ({ ...column, repetition_type: 'REQUIRED' as const })),
  ];
  const bytes = new ByteWriter();
  const writer = new ParquetWriter({ writer: bytes, schema, createdBy: 'lsf-join' });
  const group: Pair[] = [];

  async function drain() {
    await sink.write(bytes.getBytes());
    bytes.index = 0;
  }
  async function writeGroup() {
    const columnData = COLUMNS.map(({ name }) => ({ name, data: group.map((pair) => pair[name]) }));
    await writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    group.length = 0;
    await drain();
  }
  async function writeRows(count: number, rowAt: (row: number) => Pair) {
    for (let row = 0; row < count; row++) if (group.push(rowAt(row)) === GROUP_ROWS) await writeGroup();
  }
  return {
    writeBlock: (block) => writeRows(block.count, (row) => pairAt(block, row)),
    writePairs: (pairs) => writeRows(pairs.length, (row) => pairs[row]),
    async end() {
      if (group.length > 0) await writeGroup();
      await writer.finish();
      await drain();
    },
  };
}
