import { readFileSync } from 'node:fs';
import { parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { withResultOutput } from '../../../connectors/files/write-result.js';
import { scratchFolder } from '../../support/command.js';

const { file } = scratchFolder();
const PAIRS = [
  { node: 'a', neighbor: 'b', score: 0.5, overlap: 1 },
  { node: '007', neighbor: 'é', score: 1, overlap: 70_000 },
];

/** Writes pairs one at a time, as an export from Kafka may. */
async function written(name, pairs, options = {}) {
  await withResultOutput(
    { output: file(name), onWarning: expect.unreachable, ...options },
    [],
    async (writer) => {
      for (const pair of pairs) await writer.writePairs([pair]);
      await writer.end(pairs.length);
    },
  );
  return readFileSync(file(name));
}

test('pairs come under one header, which an empty result has too', async () => {
  const header = 'node,neighbor,score,overlap\n';
  expect(String(await written('a.csv', PAIRS))).toBe(`${header}a,b,0.5,1\n007,é,1,70000\n`);
  expect(String(await written('b.csv', []))).toBe(header);
  expect(String(await written('c.csv', PAIRS, { count: true }))).toBe('2\n');
});

test('pairs read back from Parquet', async () => {
  const bytes = new Uint8Array(await written('a.parquet', PAIRS));
  expect(await parquetReadObjects({ file: bytes.buffer })).toEqual(PAIRS);
});
