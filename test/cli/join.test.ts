import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { run, scratchFolder, start } from '../support/command.js';
import { range } from '../support/graphs.js';

const { folder, file } = scratchFolder();
const small = file('small.txt', 'a x\na y\nb x\nb z\nc q\n');
const equalSets = (count) =>
  file(
    `equal${count}.txt`,
    range(count)
      .map((node) => `${node} x\n${node} y\n`)
      .join(''),
  );
const CSV = 'node,neighbor,score,overlap\na,b,0.5,1\n';

describe('output', () => {
  test('is CSV on stdout, with a summary on stderr that says it is exact', async () => {
    const { code, stdout, stderr } = await run(['join', small]);
    expect([code, stdout]).toEqual([0, CSV]);
    expect(stderr).toMatch(/\n1 pair \(cosine ≥ 0\.1\) from 3 nodes and 5 edges in .*: exact\n$/);
  });

  test('says when it is approximate, and nothing under --quiet', async () => {
    const { stderr } = await run(['join', small, '--strategy', 'lsf', '--iterations', '500']);
    expect(stderr).toMatch(/approximate, expected recall 0\.999\n$/);
    expect((await run(['join', small, '--quiet'])).stderr).toBe('');
  });

  test('is JSON Lines, a count or a gzip file on request, also from gzip on stdin', async () => {
    const input = gzipSync(readFileSync(small));
    const { stdout } = await run(['join', '-', '--output-format', 'jsonl'], { input });
    expect(JSON.parse(stdout)).toEqual({ node: 'a', neighbor: 'b', score: 0.5, overlap: 1 });
    expect((await run(['join', small, '--count', '--top-k', 3])).stdout).toBe('2\n');
    await run(['join', small, '-o', file('out.csv.gz')]);
    expect(gunzipSync(readFileSync(file('out.csv.gz'))).toString()).toBe(CSV);
  });

  test.each(['exact', 'lsf', 'auto'])('of an empty graph is the header, under %s', async (strategy) => {
    const { code, stdout } = await run(['join', file('empty.txt', ''), '--strategy', strategy, '--top-k', 2]);
    expect([code, stdout]).toEqual([0, 'node,neighbor,score,overlap\n']);
  });

  test('--stats holds the figures of the run', async () => {
    await run(['join', small, '--stats', file('stats.json')]);
    const stats = JSON.parse(readFileSync(file('stats.json'), 'utf8'));
    expect(stats).toMatchObject({
      strategy: 'exact',
      nodes: 3,
      edges: 5,
      pairs: 1,
      survivors: 3,
      comparisons: 1,
    });
    expect(stats.expectedRecall).toBe(1);
    expect(stats.totalSeconds).toBeGreaterThan(stats.joinSeconds);
  });

  test('ends quietly when its reader leaves', async () => {
    const { child, finished } = start(['join', equalSets(6000)]);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await finished).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('bad usage or input gives exit 2 and one line', () => {
  test.each([
    [['--threshold', '0'], /--threshold must be .*above 0 and at most 1, not "0"/],
    [['--threshold', '1.5'], /--threshold must be .*at most 1/],
    [['--threshold', 'abc'], /--threshold must be a decimal number/],
    [['--top-k', '0'], /--top-k must be a whole number from 1/],
    [['--top-k', '2.5'], /--top-k must be a whole number/],
    [['--measure', 'hamming'], /--measure must be one of containment, cosine, dice, jaccard, overlap/],
    [['--alpha', '0.3'], /--alpha must be a power of ½/],
    [['--rows', 'some'], /--rows must be all, or a whole number/],
    [['--threads', '0'], /--threads must be/],
    [['--thresold', '0.5'], /unknown option '--thresold'.*--threshold/],
    [['--stats', '/no/such/folder/stats.json'], /stats\.json/],
  ])('for %j', async (flags, message) => {
    const { code, stdout, stderr } = await run(['join', small, ...flags]);
    expect([code, stdout, stderr.split('\n').length]).toEqual([2, '', 2]);
    expect(stderr).toMatch(message);
  });

  test('for a short row, naming the file and the line, and leaving no output', async () => {
    const bad = file('bad.txt', 'a x\nb y\nc\n');
    const { code, stderr } = await run(['join', bad, '-o', file('never.csv')]);
    expect([code, stderr.split('\n').length, existsSync(file('never.csv'))]).toEqual([2, 2, false]);
    expect(stderr).toMatch(/bad\.txt.*line 3/);
  });
});

test.each(['SIGINT', 'SIGTERM'])('%s leaves no partial file, and an older one whole', async (signal) => {
  const output = file(`${signal}.csv`, 'older');
  const input = equalSets(12_000);
  const before = readdirSync(folder);
  const { child, finished } = start(['join', input, '-o', output]);
  while (readdirSync(folder).length === before.length && child.exitCode === null) await setTimeout(5);
  child.kill(signal);
  expect((await finished).signal).toBe(signal);
  expect([readdirSync(folder), readFileSync(output, 'utf8')]).toEqual([before, 'older']);
});

test.each(['exact', 'lsf'])(
  'more rows than a Map holds stream through a small heap, under %s',
  async (strategy) => {
    const args = ['join', equalSets(6000), '--strategy', strategy, '--threads', 2];
    const { child, finished } = start(args, { env: { NODE_OPTIONS: '--max-old-space-size=48' } });
    let lines = 0;
    child.stdout.removeAllListeners('data').on('data', (chunk) => {
      for (let at = 0; at < chunk.length; at++) if (chunk[at] === 10) lines++;
    });
    expect([(await finished).code, lines - 1]).toEqual([0, 17_997_000]);
  },
);
