import { describe, expect, it } from 'vitest';
import { LargeMap } from '../../../../pipeline/dataflow/large-map.js';
import { BucketNumbering, IdNumbering } from '../../../../pipeline/engine/incremental/numbering.js';
import { ListPool } from '../../../../pipeline/similarity/sets/list-pool.js';
import { seeded } from '../../../support/random.js';

describe('LargeMap', () => {
  it('acts as one Map across many shards', () => {
    const random = seeded(1);
    const [map, model] = [new LargeMap(4), new Map()];
    for (let step = 0; step < 3000; step++) {
      const key = String(random.below(40));
      for (const each of [map, model]) {
        if (step % 3 === 0) each.delete(key);
        else each.set(key, step);
      }
      const probe = String(random.below(40));
      expect([map.size, map.get(probe)]).toEqual([model.size, model.get(probe)]);
    }
    expect(new Map(map)).toEqual(model);
    expect(Math.max(...map.shards.map(({ size }) => size))).toBe(4);
  });
});

describe.each([
  ['IdNumbering', () => new IdNumbering(), (index) => `id${index}`],
  [
    'BucketNumbering',
    () => new BucketNumbering(),
    (index) => (index % 50) * 2 ** 46 + Math.floor(index / 50),
  ],
])('%s', (_, create, keyOf) => {
  it('keeps numbers stable and distinct, and gives released ones out again', () => {
    const random = seeded(2);
    const [numbering, model] = [create(), new Map()];
    for (let step = 0; step < 20_000; step++) {
      const key = keyOf(step - random.below(300) + 300);
      if (!model.has(key)) model.set(key, numbering.intern(key));
      else expect(numbering.intern(key)).toBe(model.get(key));
      if (model.size <= 350) continue;
      const [oldest, number] = model.entries().next().value;
      numbering.release(number);
      model.delete(oldest);
    }
    expect(new Set(model.values()).size).toBe(numbering.size);
    expect(Math.max(...model.values())).toBeLessThanOrEqual(350);
  });
});

describe('ListPool', () => {
  it('keeps every list through moves and packing, and gives its memory back', () => {
    const random = seeded(3);
    const pool = new ListPool();
    const model = Array.from({ length: 100 }, () => []);
    pool.reserve(model.length);
    for (let step = 0; step < 50_000; step++) {
      const list = random.skewed(model.length);
      if (random.next() < 0.7) expect(pool.push(list, step)).toBe(model[list].push(step) - 1);
      else if (model[list].pop() !== undefined) pool.resize(list, model[list].length);
    }
    const { cells, starts, lengths } = pool;
    expect(model.map((_, list) => [...cells.subarray(starts[list], starts[list] + lengths[list])])).toEqual(
      model,
    );

    for (const list of model.keys()) pool.resize(list, 0);
    expect(pool.size).toBe(0);
    expect(pool.cells.length).toBeLessThan(cells.length / 20);
  });
});
