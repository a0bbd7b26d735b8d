import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { run, scratchFolder } from '../../support/command.js';
import { edgesIn, read } from './support.js';

const { folder: root } = scratchFolder();
let folders = 0;

function folderWith(files) {
  const folder = join(root, `table-${folders++}`);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

// prettier-ignore
test.for([
  ["Spark's parts", { 'part-0.csv': 'user,item\nann,fig\n', 'part-1.csv.gz': gzipSync('user,item\nbob,fig\n'), 'part-2.csv': '', _SUCCESS: '', '.part-0.csv.crc': '\0', '_temporary/a.csv': 'x,y\n' }],
  ['a header in the first part alone', { xaa: 'user,item\nann,fig\n', xab: 'bob,fig\n' }],
  ['columns in another order', { 'a.jsonl': '{"who":"ann","what":"fig"}', 'b.jsonl': '{"what":"fig","who":"bob"}' }],
  ['the node in the path', { 'user=ann/p.csv': 'item,rating\nfig,1\n', 'user=bob/p.csv': 'item,rating\nfig,2\n' }],
  ['the dimension in the path', { 'movie=fig/p.csv': 'customer\nann\nbob\n' }],
  ['both in the path', { 'user=ann/item=fig/p.jsonl': '{"n":1}', 'user=bob/item=fig/p.jsonl': '{"n":1}' }],
  ['a date in the path', { 'day=2024-01-01/p.csv': 'ann,fig\n', 'day=2024-01-02/p.csv': 'bob,fig\n' }],
  ['a column in the path and in the file', { 'user=x/p.csv': 'user,item\nann,fig\nbob,fig\n' }],
  ['a chosen column in the path', { 'Kunde=ann/p.csv': 'Obst,Ort\nfig,a\n', 'Kunde=bob/p.csv': 'Obst,Ort\nfig,b\n' }, { nodeColumn: 'kunde', dimensionColumn: 'obst' }],
  ['a null in the path, when told to skip', { 'user=ann/p.csv': 'item\nfig\n', 'user=bob/p.csv': 'item\nfig\n', 'user=__HIVE_DEFAULT_PARTITION__/p.csv': 'item\nfig\n' }, { skipBadRows: true }],
])('a folder with %s is one table', async ([, files, options]) => {
  const { edges, summary } = await read(folderWith(files), options);
  expect(edges).toEqual(edgesIn('ann>fig|bob>fig'));
  expect(summary).toMatch(/^[^\n]*: \d parts?, [^\n]*2 rows read[^\n]*$/);
});

// prettier-ignore
test.for([
  ['other tables', { 'movies.csv': 'movie,genre\n1,a\n', 'ratings.csv': 'user,movie\nann,1\n' }, /ratings.csv has no column "genre"/],
  ['no files', { _SUCCESS: '' }, /the folder has no files/],
  ['a Delta log', { '_delta_log/0.json': '{}', 'p.csv': 'a,b\n' }, /Delta Lake/],
  ['a bad row', { 'a.csv': 'a,x\n', 'b.csv': 'b,x\n,y\n' }, /b\.csv, line 2/],
  ['an id in the path beside two columns', { 'customer=ann/p.csv': 'product,store\nfig,a\n' }, /--node-column customer --dimension-column product/],
  ['one column that may have a header', { 'user=ann/p.csv': 'fruit\ngreen tea\n' }, /--header or --no-header/],
])('a folder with %s is refused', async ([, files, message]) => {
  await expect(read(folderWith(files))).rejects.toThrow(message);
});

test('a folder of mixed files is refused, with a glob that works', async () => {
  const folder = folderWith({ 'README.md': 'x y\n', 'a/p.csv': 'ann,fig\n', 'p.csv': 'bob,fig\n' });
  const { message } = await read(folder).catch((error) => error);
  expect((await read(/glob such as '(.*)'/.exec(message)[1])).edges).toEqual(edgesIn('ann>fig|bob>fig'));
});

test('a glob numbers its lines in natural order, and must match', async () => {
  const folder = folderWith({ 'p-10.txt': 'z\n', 'p-2.txt': 'y\n', 'p[1].txt': 'x\n' });
  expect((await read(join(folder, 'p-*'), { format: 'sets' })).edges).toEqual(edgesIn('1>y|2>z'));
  expect((await read(join(folder, 'p[1].txt'), { format: 'sets' })).edges).toEqual(edgesIn('1>x'));
  await expect(read(join(folder, '*.csv'))).rejects.toThrow(/no file matches/);
});

test('the output may not be one of the parts', async () => {
  const folder = folderWith({ 'p.csv': 'ann,fig\n' });
  expect((await run(['join', folder, '-o', join(folder, 'p.csv')])).stderr).toMatch(/also an input/);
});
