import { describe, expect, it } from 'vitest';
import { LargeMap } from '../../../../pipeline/dataflow/large-map.js';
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

describe('ListPool', () => {
  it('keeps every list through moves and packing, and gives its memory back', () => {
    const random = seeded(3);
    const pool = new ListPool();
    const model = Array.from({ length: 100 }, () => []);
    pool.reserve(model.length);
    for (let step = 0; step < 50_000; step++) {
      const list = random.skewed(model.length);
      if (random.next() < 0.7) {
        pool.resize(list, model[list].push(step));
        pool.cells[pool.starts[list] + model[list].length - 1] = step;
      } else if (model[list].pop() !== undefined) pool.resize(list, model[list].length);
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
