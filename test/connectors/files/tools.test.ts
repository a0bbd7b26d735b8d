/** Files from pandas, pyarrow, Polars, DuckDB, SciPy, scikit-learn and NetworkX. ../../fixtures/files/make.py wrote them. */
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../schemas/errors.js';
import { run, scratchFolder } from '../../support/command.js';
import { edgesIn, fixture, read } from './support.js';

const { file } = scratchFolder();

const SALES = 'zoë>fig|zoë>007|a/b c>fig';
const INDEXES = '0>0|0>2|1>0';
const MATRIX = { format: 'matrix' };

// prettier-ignore
test.for([
  ...['sales.parquet', 'sales.feather', 'zstd.feather', 'polars.arrow', 'stream.arrows', 'sales.xlsx'].map((name) => [name, SALES]),
  ...['sales', 'records', 'split', 'index', 'table'].map((name) => [`${name}.json`, SALES]),
  ...['totals.parquet', 'totals.feather', 'totals.xlsx', 'baskets.parquet', 'baskets.feather'].map((name) => [name, SALES]),
  ...['shuffled.parquet', 'by-day.parquet', 'by-customer', 'by-product'].map((name) => [name, SALES]),
  ...['pivot.csv', 'pivot.parquet', 'pivot.xlsx', 'dummies.csv'].map((name) => [name, SALES, MATRIX]),
  ...['csr.npz', 'csc.npz', 'coo.npz', 'bool.npz', 'range-index.parquet', 'range-index.feather'].map((name) => [name, INDEXES]),
  ['baskets.csv', SALES, { listSeparator: ',' }],
  ['two-sheets.xlsx', SALES, { sheet: 'sales' }],
  ['two-sheets.xlsx', SALES, { sheet: '2' }],
  ['csr.npz', '0>0|2>0|0>1', { nodeColumn: 2 }],
  ['zeros.npz', INDEXES, {}, /1 stored zero/],
  ['zeros.mtx', '1>1|1>3|2>1', {}, /1 stored zero/],
  ['dense.txt', '1>1|1>3|2>1', MATRIX],
  ['rows.svm', '1>0|1>2|2>0', { format: 'libsvm' }],
  ['graph.adjlist', 'ann>fig|ann>tea|bob>fig', { format: 'adjacency' }, /--undirected/],
])('%s is read', async ([name, edges, options, warning = /^$/]) => {
  const result = await read(fixture(name), options);
  expect(result.edges).toEqual(edgesIn(edges));
  expect(result.warnings).toMatch(warning);
});

test.for([
  ['two-sheets.xlsx', /choose among "Notes", "Sales" with --sheet/],
  ['two-sheets.xlsx', /--sheet is "3", but the sheets are/, { sheet: '3' }],
  ['dense.npz', /not a sparse matrix; write it with scipy.sparse.save_npz/],
  ['dia.npz', /save the matrix's tocsr\(\)/],
  ['csr.npz', /has no columns to choose/, { nodeColumn: 'user' }],
  ['csr.npz', /--format sets does not apply/, { format: 'sets' }],
  ['sales.parquet', /--format adjacency does not apply/, { format: 'adjacency' }],
  ['sales.feather', /separator does not apply to Arrow/, { separator: ';' }],
  ['sales.parquet', /no-header does not apply to Parquet/, { header: false }],
  ['sales.xlsx', /encoding does not apply/, { encoding: 'cp1251' }],
])('%s is refused: %s', async ([name, message, options]) => {
  await expect(read(fixture(name), options)).rejects.toThrow(message);
});

describe.each(['sales.feather', 'stream.arrows', 'sales.xlsx', 'csr.npz'])('%s', (name) => {
  const bytes = readFileSync(fixture(name));

  test('is known by its content, through gzip and a pipe', async () => {
    const { stdout, stderr } = await run(['join', '-', '--count', '--quiet'], { input: gzipSync(bytes) });
    expect({ stdout, stderr }).toEqual({ stdout: '1\n', stderr: '' });
  });

  test('is never read in part without a word', async () => {
    for (let length = 8; length < bytes.length; length += 88) {
      const outcome = await read(file('cut', bytes.subarray(0, length))).catch((error) => error);
      if (!(outcome instanceof InputError)) expect(outcome.warnings).toMatch(/cut short/);
    }
  });
});

describe('a size past the limit', () => {
  /** The archive, with another size stated for one entry in its directory. */
  function restated(name, entry, size, entries = unzipSync(readFileSync(fixture(name)))) {
    const bytes = Buffer.from(zipSync(entries));
    bytes.writeUInt32LE(size, bytes.lastIndexOf(entry) - 22);
    return file(name, bytes);
  }

  test('is refused before anything is unpacked', async () => {
    await expect(read(restated('csr.npz', 'data.npy', 2 ** 31))).rejects.toThrow(
      /data.npy unpacks to more than the limit of 1 GiB/,
    );
    await expect(read(restated('sales.xlsx', 'xl/worksheets/sheet1.xml', 2 ** 30))).rejects.toThrow(
      /limit of 500 MiB/,
    );
  });

  test('cannot hide behind a smaller one', async () => {
    const entries = {
      ...unzipSync(readFileSync(fixture('sales.xlsx'))),
      'xl/big.xml': strToU8(' '.repeat(1e6)),
    };
    await expect(read(restated('sales.xlsx', 'xl/big.xml', 100, entries))).rejects.toThrow(/too many bytes/);
  });

  test('is refused in Arrow', async () => {
    const bytes = readFileSync(fixture('sales.feather'));
    // A buffer's unpacked length stands before its LZ4 frame.
    bytes.writeBigInt64LE(2n ** 33n, bytes.indexOf('04224d18', 0, 'hex') - 8);
    await expect(read(file('big', bytes))).rejects.toThrow(/limit of 1 GiB/);
  });
});

test('another zip archive is refused', async () => {
  await expect(read(file('a.zip', zipSync({ 'a.csv': strToU8('a,b\n') })))).rejects.toThrow(
    /zip archive; unpack it/,
  );
});
