import { expect, it } from 'vitest';
import { NeighborsJson } from '../../../connectors/http/neighbors-json.js';
import { ListTable } from '../../../connectors/lookup/list-table.js';
import { PairTable } from '../../../connectors/lookup/pair-table.js';
import { putList } from '../../support/lookups.js';
import { seeded } from '../../support/random.js';

/** The ids in use move on, so that most of those ever seen must be forgotten. */
const idAt = (random, step) => (random.next() < 0.2 ? 'hub' : `n${Math.floor(step / 4) + random.below(12)}`);
const STEPS = 60_000;

it.each([true, false])('ranks rows as a plain list does, through churn (directed: %s)', (directed) => {
  const [random, table, rows] = [seeded(1), new PairTable(directed), new Map()];
  const retract = (key) => {
    const [node, neighbor] = key.split(' ');
    table.apply({ op: 'retract', node, neighbor });
    rows.delete(key);
  };
  for (let step = 0; step < STEPS; step++) {
    const ids = [idAt(random, step), idAt(random, step)];
    const [node, neighbor] = directed ? ids : ids.sort();
    if (node === neighbor) continue;
    // Some scores are equal, and some differ by less than a rough score can tell.
    const score = (1 + random.below(5)) / 5 - random.below(3) * 1e-15;
    const row = { node, neighbor, score, overlap: 1 + random.below(9) };
    if (random.next() < 0.3) retract(`${node} ${neighbor}`);
    else {
      table.apply({ op: 'upsert', ...row });
      rows.set(`${node} ${neighbor}`, row);
    }
    if (rows.size > 200) retract(rows.keys().next().value);
    if (step % 50 > 0) continue;
    const limit = random.pick([1, 3, Infinity]);
    const expected = [...rows.values()]
      .filter((row) => row.node === node || (!directed && row.neighbor === node))
      .map(({ score, overlap, ...row }) => ({
        neighbor: row.node === node ? row.neighbor : row.node,
        score,
        overlap,
      }))
      .sort((a, b) => b.score - a.score || (a.neighbor < b.neighbor ? -1 : 1));
    expect(table.neighborsOf(node, limit)).toEqual(expected.slice(0, limit));
  }
  expect(table.rowCount).toBe(rows.size);
  expect(table.ids.count).toBeLessThan(5000);
});

it('ranks a long list as it does a short one', () => {
  const [random, table] = [seeded(3), new PairTable(false)];
  const list = Array.from({ length: 600 }, (_, at) => ({
    neighbor: `n${at}`,
    score: 1 + random.below(9),
    overlap: at,
  }));
  for (const [at, row] of list.entries())
    table.apply({
      op: 'upsert',
      ...row,
      ...(at % 2 ? { node: 'hub' } : { node: row.neighbor, neighbor: 'hub' }),
    });
  list.sort((a, b) => b.score - a.score || (a.neighbor < b.neighbor ? -1 : 1));
  for (const limit of [10, 400, Infinity])
    expect(table.neighborsOf('hub', limit)).toEqual(list.slice(0, limit));
});

it('keeps whole lists in their order, through churn', () => {
  const [random, table, lists] = [seeded(2), new ListTable(), new Map()];
  for (let step = 0; step < STEPS; step++) {
    const node = idAt(random, step);
    const list = Array.from({ length: random.below(5) }, () => ({
      neighbor: idAt(random, step),
      score: random.next(),
      overlap: step,
    }));
    putList(table, node, list);
    lists.set(node, list);
    const [oldest] = lists.keys();
    if (step % 20 === 0) expect(table.neighborsOf(oldest, 3)).toEqual(lists.get(oldest).slice(0, 3));
    if (lists.size > 100 && lists.delete(oldest)) putList(table, oldest, []);
  }
  const listed = [...lists].filter(([node, list]) => node.startsWith('n') && list.length > 0);
  expect(table.nodesStartingWith('n', 1000).sort()).toEqual(listed.map(([node]) => node).sort());
  expect(table.ids.count).toBeLessThan(5000);
});

it('writes a list as JSON.stringify does, whatever its ids and scores', () => {
  const [random, table] = [seeded(4), new ListTable()];
  const json = new NeighborsJson(table, 100_000);
  const id = () => random.pick(['a', '"', '\\', '\0', '\x7f', 'é\u{1F600}']).repeat(random.pick([1, 2, 600]));
  const score = () => random.pick([1, 0.5, random.next(), random.next() * 1e-5, random.next() * 1e-200]);
  for (let round = 0; round < 300; round++) {
    const node = id();
    const neighbors = Array.from({ length: random.below(200) }, () => ({
      neighbor: id(),
      score: score(),
      overlap: random.below(2 ** 31),
    }));
    putList(table, node, neighbors);
    expect(json.of(node)).toBe(JSON.stringify({ node, neighbors }));
  }
});
