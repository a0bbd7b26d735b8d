import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { UnboundedJoin } from '../../../../pipeline/unbounded-join.js';
import { applyChange, bruteForce, canonical } from '../../../support/brute-force.js';
import { seeded } from '../../../support/random.js';
import { named, planOf, randomChanges, resultOf, setChanges } from '../../../support/streams.js';

function follow(query, tuning) {
  const live = new UnboundedJoin({
    plan: { ...planOf(query), query: { measure: 'cosine', ...query } },
    tuning,
  });
  const [sets, log] = [new Map(), []];
  return {
    apply(changes) {
      for (const change of changes) {
        applyChange(sets, change);
        for (const slice of live.apply([change])) for (const row of slice) log.push(row);
      }
    },
    /** Arrays share a buffer only in the kernel's memory. */
    isInKernel: () => live.queries.store.rows.cells.buffer === live.queries.store.roles.buffer,
    memoryBytes: () => live.queries.store.roles.buffer.byteLength,
    rows: () => canonical(resultOf(log)),
    sets,
  };
}

it('enters the kernel, leaves it and comes back as a graph grows and shrinks', () => {
  const random = seeded(5);
  const query = { topK: 3 };
  const job = follow(query, { kernelBytes: { least: 20_000, most: 100_000 }, spareIds: 0 });
  const crowd = named('crowd', 700);
  const setOf = () => Array.from({ length: 5 }, () => `d${random.below(200)}`);
  const phases = [
    [randomChanges(random, { count: 20, nodes: 10, dimensions: 10 }), false],
    [randomChanges(random, { count: 600, nodes: 100, dimensions: 60 }), true],
    [setChanges(Object.fromEntries(crowd.map((node) => [node, setOf()]))), false],
    [crowd.map((node) => ({ op: 'delete', node })), true],
    [randomChanges(random, { count: 600, nodes: 100, dimensions: 60 }), true],
  ];
  for (const [changes, isInKernel] of phases) {
    job.apply(changes);
    expect(job.isInKernel()).toBe(isInKernel);
    expect(job.rows()).toEqual(canonical(bruteForce(job.sets, query)));
  }
});

it('takes a larger memory as a graph grows, and a smaller one after it has shrunk', () => {
  const job = follow({ topK: 1 }, { kernelBytes: { least: 0, most: 1e8 }, spareIds: 0, way: () => 'deltas' });
  const crowd = named('n', 40_000);
  job.apply(setChanges({ a: 'xy', b: 'yz' }));
  const small = job.memoryBytes();
  job.apply(crowd.map((node) => ({ op: 'set', node, dimensions: named(node, 8) })));
  const large = job.memoryBytes();
  job.apply([...crowd.map((node) => ({ op: 'delete', node })), ...setChanges({ c: 'xyz' })]);
  expect([job.isInKernel(), large > 20 * small, job.memoryBytes() < large / 2]).toEqual([true, true, true]);
  expect(job.rows()).toEqual(canonical(bruteForce(job.sets, { topK: 1 })));
});

it('gives the same doubles either way for sizes whose powers are not remembered', () => {
  const huge = named('d', 70_000);
  const changes = [
    ...setChanges({ huge, large: huge.slice(3000), small: huge.slice(2990, 3010) }),
    { op: 'remove', node: 'huge', dimension: 'd3001' },
    { op: 'add', node: 'large', dimension: 'd2995' },
  ];
  const [inKernel, outside] = [1e8, 0].map((most) => {
    const job = follow({ topK: 1, asymmetry: 0.3 }, { kernelBytes: { least: 0, most }, way: () => 'deltas' });
    job.apply(changes);
    expect(job.isInKernel()).toBe(most > 0);
    return job.rows();
  });
  expect(inKernel).toHaveLength(3);
  expect(inKernel).toEqual(outside);
});

it('does without the kernel in a process that forbids code from strings', () => {
  const program = `
    import { watch } from './dist/index.js';
    const watcher = await watch(Array.from({ length: 30_000 }, (_, at) => ['n' + (at % 5003), 'd' + (at % 4001)]), { topK: 2 });
    console.log(JSON.stringify(watcher.apply({ op: 'remove', node: 'n1', dimension: 'd1' })));`;
  const [refused, usual] = [['--disallow-code-generation-from-strings'], []].map((flags) =>
    JSON.parse(execFileSync(process.execPath, [...flags, '--input-type=module', '-e', program])),
  );
  expect(usual.length).toBeGreaterThan(1);
  expect(refused).toEqual(usual);
});
