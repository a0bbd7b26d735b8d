import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { expect, it } from 'vitest';
import { run, scratchFolder } from '../support/command.js';

const { file } = scratchFolder();
const ratings = file('ratings.csv', 'user,item,rating\na,x,3\na,y,4\nb,x,5\nc,y,1\nc,y,1\nd,z,0\n');
const names = file('names.txt', 'Acme Corp\nZeta Ltd\nACME corp.\n');
const others = file('others.txt', 'zeta ltd\n');
const TEXT = ['--format', 'lines', '--tokens', 'char:3', '--threshold', 0.8];

it('weighs edges by a column, and names the flag when it is left out', async () => {
  const weighted = await run(['join', ratings, '--weight-column', 'rating']);
  expect(weighted.stdout.split('\n').sort()).toEqual([
    '',
    'a,b,0.6,1',
    'a,c,0.8,1',
    'node,neighbor,score,overlap',
  ]);
  expect(weighted.stderr).not.toContain('note:');
  const { stderr } = await run(['join', ratings, '--top-k', 1]);
  expect(stderr).toMatch(/note: .*rating.*--weight-column/);
  expect(stderr).toMatch(/note: 100% .*--shrink.*--min-overlap/);
});

it('groups lines, and matches one list with another', async () => {
  expect((await run(['join', names, ...TEXT, '--groups'])).stdout).toBe('node,group\n1,1\n3,1\n');
  expect((await run(['join', names, ...TEXT, '--groups', '--count'])).stdout).toBe('2\n');
  await run(['join', names, ...TEXT, '--groups', '-o', file('groups.parquet')]);
  expect(await parquetReadObjects({ file: await asyncBufferFromFile(file('groups.parquet')) })).toEqual([
    { node: '1', group: '1' },
    { node: '3', group: '1' },
  ]);
  expect((await run(['join', names, ...TEXT, '--against', others])).stdout).toBe(
    'node,neighbor,score,overlap\n2,1,1,6\n',
  );
  const { stdout } = await run(['watch', names, ...TEXT, '--against', others], {
    input: '{"op":"delete","node":"1","side":"against"}\n',
  });
  expect(stdout).toBe(
    '{"op":"upsert","node":"2","neighbor":"1","score":1,"overlap":6}\n{"op":"retract","node":"2","neighbor":"1"}\n',
  );
});

it.each([
  [['--weight-column', 3, '--shrink', 2, '--top-k', 1]],
  [['--against', ratings, '--measure', 'containment']],
  [['--only', file('only.txt', 'a\n'), '--weighting', 'bm25', '--min-degree', 1]],
])('plan and evaluate understand %j', async (flags) => {
  const result = file('result.csv');
  await run(['join', ratings, ...flags, '-o', result]);
  const rows = Number((await run(['join', ratings, ...flags, '--count'])).stdout);
  expect(rows).toBeGreaterThan(0);
  expect(JSON.parse((await run(['plan', ratings, ...flags, '--json'])).stdout)).toMatchObject({
    rows,
    strategy: 'exact',
  });
  const evaluation = JSON.parse(
    (await run(['evaluate', ratings, ...flags, '--result', result, '--json'])).stdout,
  );
  expect(evaluation).toMatchObject({ recall: 1, result: { rows, wrong: 0, unknownRows: 0 } });
});

it.each([
  ['watch --weighting idf', /--weighting works only in join: each change would move every score\n/],
  ['watch --groups', /--groups works only in join/],
  ['join --weighted', /--weight-column must name/],
  ['join --two-sided', /--two-sided is for changes/],
  ['join --measure jaccard --asymmetry 0.2', /--asymmetry belongs to cosine/],
  ['join --measure containment --strategy lsf', /this measure is directed/],
  ['join --weight-column 3 --strategy lsf', /cannot see weights/],
  ['join --min-overlap 3 --max-degree 2', /no pair is left/],
  [`join --groups --against ${others}`, /two collections/],
  ['join - --only -', /stdin \(-\) can be read only once/],
  ['evaluate --result - --against -', /stdin \(-\) can be read only once/],
  [
    `join --weight-column 3 ${file('heavy.csv', 'u,i,w\nq,x,9e59\nq,x,9e59\n')}`,
    /the weights of the edge \["q","x"\] add up to more than the limit/,
  ],
])('refuses %s', async (line, reason) => {
  const { code, stdout, stderr } = await run([...line.split(' '), ratings]);
  expect(stderr).toMatch(reason);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
});

it('starts a weighted watch with the first k of each list, and none of its spares', async () => {
  const equal = file('equal.csv', 'a,x,1\nb,x,1\nc,x,1\n');
  const { stdout } = await run(['watch', equal, '--weight-column', 3, '--top-k', 1], { input: '' });
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual(
    ['ab', 'ba', 'ca'].map(([node, neighbor]) => ({ op: 'upsert', node, neighbor, score: 1, overlap: 1 })),
  );
});
