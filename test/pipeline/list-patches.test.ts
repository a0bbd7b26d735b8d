import { expect, test } from 'vitest';
import { packedCodecs } from '../../pipeline/codecs/packed.js';
import { ListDiffer, ListPatcher } from '../../pipeline/stages/list-patches.js';
import { encodeNeighbors } from '../../schemas/codecs/neighbor-list.js';
import { range } from '../support/graphs.js';
import { seeded } from '../support/random.js';

const listOf = (node, rows) => ({ kind: 'list', partition: 0, node, neighbors: encodeNeighbors(rows) });
const rowsOf = (length) =>
  range(length).map((rank) => ({ neighbor: `n${rank}`, score: 1 / (rank + 2), overlap: 3 }));

/** Through the topic's encoding. */
function carry(partials, bases) {
  const packer = packedCodecs.matches.packer();
  const messages = [...packer.add(partials), ...packer.finish()];
  const arrived = messages.flatMap(packedCodecs.matches.decoder());
  const patcher = new ListPatcher(bases);
  return { bytes: messages[0].value.length, lists: arrived.map((partial) => patcher.whole(partial)) };
}

test('a list arrives as it was, through evictions and restarts of the join', () => {
  const random = seeded(1);
  const rows = range(12).map(() => rowsOf(10));
  const bases = new Map();
  let [differ, patches] = [undefined, 0];
  for (let turn = 0; turn < 400; turn++) {
    if (turn % 50 === 0) differ = new ListDiffer(10, { baseSlots: 8, patchedFanOut: 2 });
    const lists = range(1 + random.below(4)).map(() => {
      const node = random.skewed(rows.length);
      if (random.next() < 0.1) rows[node] = rowsOf(random.below(11));
      else if (rows[node].length > 0) random.pick(rows[node]).score *= 0.999;
      return listOf(`é${node}`, rows[node]);
    });
    const partials = differ.shorten(lists, 1);
    patches += partials.filter(({ runs }) => runs?.length > 0).length;
    expect(carry(partials, bases).lists).toEqual(lists);
    expect(bases.size).toBeLessThanOrEqual(8);
  }
  expect(patches).toBeGreaterThan(100);
});

test('one moved score takes under a sixth of the list', () => {
  const [differ, bases, rows] = [new ListDiffer(10), new Map(), rowsOf(10)];
  const send = () =>
    carry(
      differ.shorten(
        range(100).map((node) => listOf(`${node}`, rows)),
        1,
      ),
      bases,
    ).bytes;
  const whole = send();
  rows[4].score *= 0.99999;
  expect(send()).toBeLessThan(whole / 6);
});

test('a patch without its base is refused', () => {
  const differ = new ListDiffer(10, { patchedFanOut: 0 });
  const [, second] = range(2).map(() => differ.shorten([listOf('a', rowsOf(10))], 1));
  expect(() => carry(second, new Map())).toThrow('state was lost');
});

test('a node keeps no base once its list is empty, even one from before a restart of the join', () => {
  const bases = new Map();
  const send = (nodes, length) => {
    const lists = nodes.map((node) => listOf(node, rowsOf(length)));
    carry(new ListDiffer(10, { patchedFanOut: 0 }).shorten(lists, 1), bases);
  };
  send(['a', 'b', 'c'], 10);
  send(['c'], 10);
  expect([...bases.values()].map(({ node }) => node).sort()).toEqual(['b', 'c']);
  send(['b', 'c'], 0);
  expect(bases.size).toBe(0);
});
