import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { InputError, join } from '../../index.js';
import { edgesOf } from '../support/brute-force.js';
import { scratchFolder } from '../support/command.js';
import { range } from '../support/graphs.js';

const { file } = scratchFolder();
const graph = (sets) => edgesOf(Object.entries(sets));
const equalSets = (count) => range(count).map((node) => [node, 'x']);

describe.each([
  { strategy: 'exact' },
  { strategy: 'auto' },
  { strategy: 'lsf', form: 'systematic', recall: 0.9999 },
  { strategy: 'lsf', form: 'dense', recall: 0.9999 },
])('inputs that break similar products, under %o', (strategy) => {
  async function rows(edges, options) {
    const pairs = await join(edges, { ...strategy, ...options }).toArray();
    return pairs.map(({ node, neighbor, score, overlap }) => [node, neighbor, score, overlap]).sort();
  }

  test('an edge listed three times counts once', async () => {
    expect(await rows(graph({ a: 'xxx', b: 'x' }))).toEqual([['a', 'b', 1, 1]]);
  });

  test('equal sets score exactly 1', async () => {
    expect(await rows(graph({ a: 'xy', b: 'xy', c: 'pqr', d: 'pqr' }), { threshold: 1 })).toEqual([
      ['a', 'b', 1, 2],
      ['c', 'd', 1, 3],
    ]);
  });

  test.each([
    [{ threshold: 0.5 }, 'ab', 'ac', 1],
    [{ threshold: 0.1 }, ['0'], range(100), 1],
    [{ threshold: 0.4, measure: 'jaccard' }, 'ab', 'abcde', 2],
    [{ threshold: 0.4, measure: 'dice' }, 'ab', 'acd', 1],
  ])('a pair right on %o is in, and out a hair above it', async (options, a, b, overlap) => {
    expect(await rows(graph({ a, b }), options)).toEqual([['a', 'b', options.threshold, overlap]]);
    const above = { ...options, threshold: `${options.threshold}00000000000000000001` };
    expect(await rows(graph({ a, b }), above)).toEqual([]);
    expect(await rows(graph({ a, b }), { ...above, topK: 1 })).toEqual([]);
    expect(await join(graph({ a, b }), { ...strategy, ...above }).count()).toBe(0);
  });

  test('a threshold, a top-k and both are each honoured', async () => {
    const edges = graph({ a: 'wxyz', b: 'wxyq', c: 'wrst' });
    const ends = async (options) => (await rows(edges, options)).map(([node, neighbor]) => node + neighbor);
    expect(await ends({ threshold: 0.5 })).toEqual(['ab']);
    expect(await ends({ topK: 1 })).toEqual(['ab', 'ba', 'ca']);
    expect(await ends({ topK: 5, threshold: 0.5 })).toEqual(['ab', 'ba']);
  });

  test('ties go to the smaller id, in any input order and on more threads than nodes', async () => {
    const expected = ['01', '02', '10', '12', '20', '21', '30', '31', '40', '41', '50', '51'];
    for (const edges of [equalSets(6), equalSets(6).reverse()]) {
      const found = await rows(edges, { topK: 2, threads: 8 });
      expect(found.map(([node, neighbor]) => node + neighbor)).toEqual(expected);
    }
  });

  test('ids are text, distinct and unchanged', async () => {
    const ids = ['007', '7', '9007199254740992', '9007199254740993', '__proto__', 'a,"b"', '～', '😀'];
    const found = await rows(ids.map((id) => [id, '__proto__']));
    const expected = ids.flatMap((node, at) => ids.slice(at + 1).map((neighbor) => [node, neighbor, 1, 1]));
    expect(found).toEqual(expected.sort());
  });

  test('an overlap passes 16 bits', async () => {
    expect(await rows(graph({ a: range(70_000), b: range(70_000) }))).toEqual([['a', 'b', 1, 70_000]]);
  });
});

describe.each(['exact', 'lsf'])('large degenerate inputs, under %s', (strategy) => {
  test('one dimension shared by 50,000 nodes gives no rows', async () => {
    const run = join(
      range(50_000).flatMap((node) =>
        ['all', ...range(20, `${node}:`)].map((dimension) => [node, dimension]),
      ),
      { strategy },
    );
    expect(await run.count()).toBe(0);
    if (strategy === 'exact') expect(run.stats.comparisons).toBe(0);
  });

  test('a count passes 2^31', async () => {
    expect(await join(equalSets(70_000), { strategy }).count()).toBe(2_449_965_000);
  });
});

describe('the library', () => {
  const pair = { node: 'a', neighbor: 'b', score: 1, overlap: 1 };

  test('refuses a URL that is not a file', () => {
    expect(() => join(new URL('data:,a'))).toThrow(InputError);
  });

  test('takes a path, a URL, several paths, or edges from any iterable', async () => {
    const [both, first, second] = [
      file('both.txt', 'a x\nb x\n'),
      file('a.txt', 'a x\n'),
      file('b.txt', 'b x\n'),
    ];
    async function* slowly() {
      yield* graph({ a: 'x', b: 'x' });
    }
    for (const source of [
      both,
      pathToFileURL(both),
      [first, second],
      slowly(),
      new Map([
        ['a', 1],
        ['b', 1n],
      ]),
    ]) {
      expect(await join(source).toArray()).toEqual([pair]);
    }
  });

  test('has its figures once it has been read, which is once', async () => {
    const run = join(graph({ a: 'x', b: 'x' }));
    expect(run.stats).toBeUndefined();
    for await (const row of run) expect(row).toEqual(pair);
    expect(run.stats).toMatchObject({ strategy: 'exact', nodes: 2, pairs: 1 });
    await expect(run.count()).rejects.toThrow(/only once/);
  });

  test('names a wrong option as the caller spelled it', () => {
    expect(() => join([], { topK: 0 })).toThrow(/^topK must be a whole number from 1/);
    expect(() => join([], { top_k: 3 })).toThrow(/top_k is not an option/);
    expect(() => join(42)).toThrow(InputError);
  });

  const nextWorkersExit = () =>
    new Promise((resolve) => process.once('worker', (worker) => worker.once('exit', resolve)));

  test('stops the threads that it started while reading, if the input turns out bad', async () => {
    const exited = nextWorkersExit();
    await expect(join([...equalSets(70_000), ['a', '']], { threads: 2 }).count()).rejects.toThrow(InputError);
    await expect(exited).resolves.toBeTypeOf('number');
  });

  test('stops its threads when the caller leaves early', async () => {
    const exited = nextWorkersExit();
    for await (const row of join(equalSets(70_000), { threads: 2 })) if (row) break;
    await expect(exited).resolves.toBeTypeOf('number');
  });
});
