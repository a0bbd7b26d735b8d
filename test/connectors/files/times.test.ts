import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { readGraph } from '../../../connectors/files/read-graph.js';
import { gatherSets } from '../../../pipeline/similarity/sets/set-table.js';
import { scratchFolder } from '../../support/command.js';
import { read, timedEdgesOf } from './support.js';

const { file } = scratchFolder();
const timed = async (content, options) =>
  timedEdgesOf(await gatherSets(readGraph([file('graph', content)], options).batches));

const DAY = 86_400_000;
const EDGES = [`ann>fig@${2 * DAY}`, `bob>fig@${DAY}`];

function parquet(when) {
  const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8' };
  const schema = [
    { name: 'root', num_children: 3 },
    ...[
      { name: 'when', ...when },
      { name: 'who', ...text },
      { name: 'what', ...text },
    ].map((element) => ({ ...element, repetition_type: 'OPTIONAL' })),
  ];
  const columnData = [
    { name: 'when', data: [new Date(2 * DAY), new Date(DAY)] },
    { name: 'who', data: ['ann', 'bob'] },
    { name: 'what', data: ['fig', 'fig'] },
  ];
  return Buffer.from(parquetWriteBuffer({ columnData, schema }));
}

// prettier-ignore
test.each([
  ['the latest of its repeats', 'ann fig 5\nann fig 172800\nbob fig 86400\nann fig 6\n', 3],
  ['a name', 'user,item,At\nann,fig,1970-01-03\nbob,fig,1970-01-02T01:00+01:00\n', 'at'],
  ['the first column', '172800 ann fig\n86400 bob fig\n', 1],
  ['the second column', 'who,when,what\nann,1970-01-03,fig\nbob,1970-01-02,fig\n', 'when'],
  ['a number, under unknown names', 'when,who,what\n1970-01-03,ann,fig\n1970-01-02,bob,fig\n', 1],
  ["a column after pandas's labels", ',ts,user,item\n0,172800,ann,fig\n1,86400,bob,fig\n', 'ts'],
  ['a date and a time between spaces', 'ann fig 1970-01-02 23:00:00 -01:00\nbob fig 1970-01-02 01:00:00 +0100\n', 3],
  ['a repeated header', 'user,item,time\nann,fig,172800\nuser,item,time\nbob,fig,86400\n', 3],
  ['an escaped row', 'user,item,note,time\nann,fig,"a ""b""",172800\nbob,fig,c,86400\n', 'time'],
  ['KONECT', '% bip positive\nann fig 1 172800\nbob fig 1 86400\n', 4],
  ['JSON objects', '{"at":"1970-01-03","who":"ann","what":["fig"]}\n{"who":"bob","what":["fig"],"at":86400.0}\n', 'at'],
  ['JSON arrays', '["ann","fig",172800]\n["bob","fig","1970-01-02"]\n', 3],
  ['a Parquet timestamp', parquet({ type: 'INT64', converted_type: 'TIMESTAMP_MICROS' }), 'when'],
  ['a Parquet date', parquet({ type: 'INT32', converted_type: 'DATE' }), 1],
])('an edge has its time, by %s', async (_, content, timeColumn) => {
  expect(await timed(content, { timeColumn })).toEqual(EDGES);
});

test('both directions have the time', async () => {
  expect(await timed('a,b,1\nb,c,2\nb,a,3\n', { timeColumn: 3, undirected: true })).toEqual([
    'a>b@3000',
    'b>a@3000',
    'b>c@2000',
    'c>b@2000',
  ]);
});

test('a bad time is a bad row, which leaves no id behind', async () => {
  const path = file('graph', 'user,item,time\nann,fig,1\ncy,tea,noon\ndi,tea,\nbob,fig,9999-01-01\n');
  const { edges, summary } = await read(path, { timeColumn: 'time', skipBadRows: true });
  expect(edges).toEqual([['ann', 'fig']]);
  expect(summary).toMatch(/time = column 3 "time"; 1 row read, skipped 3 bad rows; first bad row: line 3/);
});

// prettier-ignore
test.each([
  ['a,x,1\nb,x,2024-02-30\n', /line 2: the time is not a time: "2024-02-30"/],
  ['a,x,1\nb,x,9999-01-01\n', /line 2: the time is more than a day in the future/],
  ['user,item,time\na,x,1\nb,x\n', /line 3: the time is missing/],
  ['["a","x",1]\n["b","x",null]\n', /line 2: the time is missing/],
  ['a,x\n', /--time-column is 3, but the file has 2 columns/],
  ['a,1\n', /need two other columns/, { timeColumn: 2 }],
  ['a,x,1\n', /need two other columns/, { nodeColumn: 3 }],
  ['a b c\n', /--time-column does not apply, since a list of sets/, { format: 'sets' }],
  ['%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 5\n', /--time-column does not apply/],
].map(([content, message, options]) => ({ content, message, options })))('$content is refused', async ({ content, message, options }) => {
  await expect(timed(content, { timeColumn: 3, ...options })).rejects.toThrow(message);
});

test.for([
  ['45352', '45372.5', /from 45352 to 45372.5, were read as Unix seconds; if they are a spreadsheet's day/],
  ['20240301', '20240321', /from 20240301 to 20240321, were read as Unix seconds; if they are dates written/],
  ['0', '45352', /^$/],
  ['1709251200', '2024-03-21', /^$/],
])('the times %s and %s warn only if they may be dates', async ([first, last, warning]) => {
  const path = file('graph', `user,item,time\nann,fig,${first}\nbob,fig,${last}\n`);
  expect((await read(path, { timeColumn: 'time' })).warnings).toMatch(warning);
});
