import { expect, test } from 'vitest';
import { InputError, join, watch } from '../../index.js';
import { scratchFolder } from '../support/command.js';

const { file } = scratchFolder();
const EDGES = [
  ['a', 'x'],
  ['b', 'x'],
];

test.each([
  { format: 'sets' },
  { nodeColumn: 2 },
  { dimensionColumn: 1 },
  { listSeparator: '|' },
  { sheet: 1 },
  { header: false },
  { skipBadRows: true },
  { separator: ',' },
  { quotes: false },
  { comments: true },
  { encoding: 'utf-8' },
])('%o is refused for edges in memory', async (options) => {
  const message = `${Object.keys(options)[0]} is for files`;
  expect(() => join(EDGES, options)).toThrow(message);
  expect(() => join(new Set(EDGES), options)).toThrow(InputError);
  await expect(watch(EDGES, options)).rejects.toThrow(message);
});

test('an option that is left at its default is no fault', async () => {
  const run = join(EDGES, { skipBadRows: false, nodeColumn: undefined });
  expect([await run.count(), run.files]).toEqual([1, []]);
});

test('join and watch say how each file was read', async () => {
  const path = file('graph.csv', 'user,item\na,x|y\n,x\nb,y|x\n');
  const run = join(path, { skipBadRows: true });
  expect(run.files).toEqual([]);
  await run.count();
  expect(run.files).toEqual([
    {
      name: path,
      summary: expect.stringContaining('node = column 1 "user"'),
      rows: 2,
      badRows: 1,
      warnings: [
        expect.stringContaining('skipped 1 bad row; the first: line 3'),
        expect.stringContaining('--list-separator'),
      ],
    },
  ]);
  expect((await watch(path, { skipBadRows: true })).files).toEqual(run.files);
});

test('join and watch cut a text of any length into tokens', async () => {
  const texts = [
    ['a', 'Red fig'],
    ['b', 'FIG, red! '.repeat(1000)],
    ['c', ''],
  ];
  const rows = [{ node: 'a', neighbor: 'b', score: 1, overlap: 2 }];
  expect(await join(texts, { tokens: 'word:1' }).toArray()).toEqual(rows);
  expect([...(await watch(texts, { tokens: 'word:1' })).pairs()]).toEqual(rows);
});
