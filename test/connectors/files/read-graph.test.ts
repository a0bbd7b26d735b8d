import { readFileSync, truncateSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { readGraph } from '../../../connectors/files/read-graph.js';
import { InputError } from '../../../schemas/errors.js';
import { MAX_LINE_BYTES } from '../../../schemas/limits.js';
import { scratchFolder } from '../../support/command.js';
import { hasSharedData, onSharedData, sharedFile } from '../../support/shared-data.js';
import { READABLE, REFUSED } from './read-graph.cases.js';
import { edgesIn, edgesOf, read } from './support.js';

const { file } = scratchFolder();

test.for(READABLE)(
  'reads %s',
  async ([, content, edges, { options, says = '', warns, name = 'graph' } = {}]) => {
    const result = await read(file(name, content), options);
    expect(result.edges).toEqual(edgesIn(edges));
    expect(result.summary).toContain(says);
    if (warns) expect(result.warnings).toContain(warns);
    else expect(result.warnings).not.toMatch(/column|list|quote|comment/);
  },
);

test.for(REFUSED)('refuses %s', async ([, content, message, options]) => {
  const reading = read(file('graph', content), options);
  await expect(reading).rejects.toThrow(message);
  await expect(reading).rejects.toBeInstanceOf(InputError);
});

test('a result with one neighbour a node raises no doubt', async () => {
  const rows = Array.from({ length: 20 }, (_, at) => `${2 * at},${2 * at + 1},0.5,1\n`);
  const { summary, warnings } = await read(file('result', `node,neighbor,score,overlap\n${rows.join('')}`));
  expect(summary).toMatch(/20 rows read, none skipped$/);
  expect(warnings).toBe('');
});

describe('several files', () => {
  test('are each detected, and make one graph', async () => {
    const paths = [
      file('a.csv', 'user;item\n1;2\n'),
      file('b.mtx', '%%MatrixMarket matrix coordinate pattern symmetric\n4 4 1\n4 3\n'),
      file('c.gz', gzipSync('{"node":1,"dimension":5}')),
    ];
    const { edges, summary } = await read(paths);
    expect(edges).toEqual(edgesIn('1>2|4>3|3>4|1>5'));
    expect(summary.split('\n')).toHaveLength(3);
  });

  test('number their sets as if they were one', async () => {
    const { edges } = await read([file('a', 'x\ny'), file('b', 'z\n')], { format: 'sets' });
    expect(edges).toEqual(edgesIn('1>x|2>y|3>z'));
  });

  test('need their columns named if the order differs', async () => {
    const paths = [file('a.csv', 'user,item\nann,fig\n'), file('b.csv', 'Item,User\nfig,bob\n')];
    await expect(read(paths)).rejects.toThrow(/b\.csv: the columns are in another order/);
    expect((await read(paths, { nodeColumn: 'user' })).edges).toEqual(edgesIn('ann>fig|bob>fig'));
  });

  test('need their columns numbered if only the first has the header that moves them', async () => {
    const paths = [file('xaa', ',user,item\n0,ann,fig\n'), file('xab', '1,bob,fig\n')];
    await expect(read(paths)).rejects.toThrow(/xab has no header, but .*xaa are columns 2 and 3/);
    const { edges } = await read(paths, { nodeColumn: 2, dimensionColumn: 3 });
    expect(edges).toEqual(edgesIn('ann>fig|bob>fig'));
  });

  test('must all be there before any is read', async () => {
    await expect(read([file('bad', 'a\n'), file('absent')])).rejects.toThrow(/absent: no such file/);
  });
});

describe('a file of many blocks', () => {
  const rows = Array.from({ length: 100_000 }, (_, at) => `user-${at >> 2},item ${at % 5000}\r\n`).join('');

  test('shares its id tables, and reports progress', async () => {
    const shares = [];
    const batches = [];
    for await (const batch of readGraph([file('big', rows)], {}, (done) => shares.push(done)).batches)
      batches.push(batch);
    expect(batches.map(({ nodes }) => nodes.length)).toEqual([65_536, 34_464]);
    expect(batches[0].nodeIds).toBe(batches[1].nodeIds);
    expect([batches[0].nodeIds.count, batches[0].dimensionIds.count]).toEqual([25_000, 5000]);
    expect(shares[0]).toBeLessThan(1);
    expect(shares.at(-1)).toBe(1);
  });

  test('may show its code page late', async () => {
    const edges = await edgesOf(readGraph([file('big', Buffer.from(`${rows}zoë,x`, 'latin1'))], {}).batches);
    expect(edges.at(-1)).toEqual(['zoë', 'x']);
  });

  test('may not change its encoding', async () => {
    const mixed = Buffer.concat([Buffer.from(`zoë,x\n${rows}`, 'latin1'), Buffer.from('zoë,y\n')]);
    await expect(read(file('big', mixed))).rejects.toThrow(/line 100002: the line is UTF-8, but an earlier/);
  });

  test('names a late bad line', async () => {
    await expect(read(file('big', `${rows},x\n`))).rejects.toThrow(/line 100001: the node/);
  });

  test('is refused at a line past the limit, without reading to its end', async () => {
    const path = file('big', `a,x\n${'b'.repeat(2000)}`);
    truncateSync(path, 1000 * MAX_LINE_BYTES);
    await expect(read(path)).rejects.toThrow(/line 2: the line is longer than the limit of 64 MiB/);
  });
});

describe('Parquet', () => {
  const parquet = (columnData, options = {}) => Buffer.from(parquetWriteBuffer({ columnData, ...options }));
  const users = { name: 'user', type: 'INT64', data: [9007199254740993n, 7n, 7n] };
  const items = { name: 'item', type: 'STRING', data: ['é', '007', 'é'] };
  const ratings = { name: 'rating', type: 'DOUBLE', data: [0.5, 1, 2] };
  const EDGES = edgesIn('9007199254740993>é|7>007|7>é');

  test.each([
    ['in several row groups', parquet([users, items, ratings], { rowGroupSize: 2 })],
    [
      'with a gzip codec',
      parquet([items, ratings, users], { codec: 'GZIP', compressors: { GZIP: gzipSync } }),
    ],
    ['inside gzip', gzipSync(parquet([users, ratings, items]))],
  ])('is read %s', async (_, content) => {
    const { edges, summary } = await read(file('graph', content));
    expect(edges).toEqual(EDGES);
    expect(summary).toMatch(/Parquet.*ignored column \d "rating"/);
  });

  test('may list the dimensions of a node', async () => {
    const schema = [
      { name: 'root', num_children: 2 },
      { name: 'who', type: 'INT32', repetition_type: 'REQUIRED' },
      { name: 'tags', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'OPTIONAL' },
    ];
    const columns = [
      { name: 'who', data: [1, 2, 3] },
      { name: 'tags', data: [['x', 'y'], [], ['x']] },
    ];
    expect((await read(file('graph', parquet(columns, { schema })))).edges).toEqual(edgesIn('1>x|1>y|3>x'));
  });

  test('has a null refused, or skipped', async () => {
    const path = file('graph', parquet([users, { ...items, data: ['x', null, 'y'] }]));
    await expect(read(path)).rejects.toThrow(/row 2: the dimension is missing/);
    expect((await read(path, { skipBadRows: true })).edges).toEqual(edgesIn('9007199254740993>x|7>y'));
  });

  test('has row numbers refused, unless the columns are chosen', async () => {
    const keys = { name: 'id', type: 'INT64', data: [1n, 2n, 3n] };
    const path = file('graph', parquet([keys, { ...users, name: 'buyer' }, items]));
    await expect(read(path)).rejects.toThrow(/column 1 "id" only numbers the rows/);
    expect((await read(path, { nodeColumn: 'buyer', dimensionColumn: 'item' })).edges).toEqual(EDGES);
  });

  test('has binary ids refused', async () => {
    const binary = {
      name: 'item',
      type: 'BYTE_ARRAY',
      data: [1, 2, 3].map((byte) => Uint8Array.of(0xff, byte)),
    };
    await expect(read(file('graph', parquet([users, binary])))).rejects.toThrow(
      /row 1: the dimension must be text or a safe integer, not bytes/,
    );
  });
});

describe.skipIf(!hasSharedData)(onSharedData('public graphs'), () => {
  test.each(['wiki-Vote.txt.gz', 'CollegeMsg.txt.gz', 'retail.dat.gz'])(
    '%s reads as a plain split does',
    async (name) => {
      const lines = gunzipSync(readFileSync(sharedFile(name)))
        .toString()
        .trim()
        .split('\n');
      const expected = lines.flatMap((line, at) => {
        const fields = line.trim().split(/\s+/);
        if (name.startsWith('retail')) return fields.map((field) => `${at + 1},${field}`);
        return line.startsWith('#') ? [] : [`${fields[0]},${fields[1]}`];
      });
      const edges = await edgesOf(readGraph([sharedFile(name)], {}).batches);
      expect(edges.join('\n') === expected.join('\n')).toBe(true);
    },
  );
});
