import { describe, expect, test } from 'vitest';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import { applyChange, edgesOf } from '../../support/brute-force.js';
import { simulatedDatabase } from '../../support/database.js';
import { eventsOf, finalEdges } from '../../support/debezium.js';
import { seeded } from '../../support/random.js';
import { edgesAfter, readAll, remove, tableStages } from './read.js';

const format = 'debezium';

describe.each(['bare', 'with-schemas'])('real Debezium events, %s', (recording) => {
  test.each(['follows', 'purchases', 'baskets'])('%s ends as the table did', async (table) => {
    const { changes, faults } = await readAll({ format }, eventsOf(table, recording));
    const sets = new Map();
    for (const change of changes) applyChange(sets, change);
    expect(edgesOf(sets).sort()).toEqual(finalEdges[table].toSorted());
    expect(faults).toEqual([]);
  });

  test('under the default replica identity, the row that goes is the one that its key had', async () => {
    const { changes, faults } = await readAll({ format }, eventsOf('likes', recording));
    expect(edgesAfter(changes)).toEqual([
      ['1', '11'],
      ['3', '10'],
    ]);
    expect(faults).toEqual([expect.stringMatching(/truncate/)]);
  });

  test.each([
    ['words', 300],
    ['numbers', 600],
    ['codes', 140],
  ])('a long list of %s that an update left alone stays', async (dimensionField, size) => {
    const events = eventsOf('shelves', recording);
    const { changes, faults } = await readAll({ format, dimensionField }, events);
    expect([events.length, changes.map(({ dimensions }) => dimensions.length), faults]).toEqual([
      2,
      [size],
      [],
    ]);
  });
});

const row = (member, item, id = 1) => ({ id, member, item });
const event = (op, key, before, after) => ({ key, value: { op, before, after } });
const created = event('c', { id: 1 }, null, row('a', 'x'));

async function outcome(records, settings, edges) {
  const { changes, faults } = await readAll({ format, ...settings }, records);
  return [edgesAfter(changes, edges), faults];
}

test('an update of another column does not take the edge away for a moment', async () => {
  const update = event('u', { id: 1 }, row('a', 'x'), { ...row('a', 'x'), price: 2 });
  expect((await readAll({ format }, [created, update])).changes).not.toContainEqual(remove('a', 'x'));
});

describe.each(['', 'x'.repeat(MAX_ID_BYTES + 1), true])('an update with a bad id %#', (item) => {
  const [bad, good] = [row('a', item), row('a', 'x')];

  test('in the old row adds the new edge', async () => {
    expect(await outcome([event('u', { id: 1 }, bad, good)])).toEqual([[['a', 'x']], []]);
  });

  test('in the new row removes the old edge, and is a dead letter', async () => {
    expect(await outcome([created, event('u', { id: 1 }, good, bad)])).toEqual([
      [],
      [expect.stringMatching(/^"item" /)],
    ]);
  });
});

test("an old row that is made up of the columns' defaults is not believed", async () => {
  const other = event('c', { id: 2 }, null, row('nobody', 'nothing', 2));
  const deleted = event('d', { id: 1 }, row('nobody', 'nothing'), null);
  expect(await outcome([created, other, deleted])).toEqual([[['nobody', 'nothing']], []]);
});

test('a tombstone whose delete was compacted away removes the row of its key, or the edge in it', async () => {
  const tombstones = [{ id: 1 }, { member: 1, item: 0 }].map((key) => ({ key, value: null }));
  expect(await outcome([created, ...tombstones], {}, [['1', '0']])).toEqual([[], []]);
});

test('an update that has moved to another key without its old row is a dead letter', async () => {
  const update = event('u', { member: 'a', item: 'y' }, null, row('a', 'y'));
  expect(await outcome([update])).toEqual([
    [['a', 'y']],
    [expect.stringMatching(/update lacks the old row/)],
  ]);
});

test('a row from before the start of the topic goes by its old row, or is a dead letter', async () => {
  const deletes = [event('d', { id: 1 }, row('a', 'x'), null), event('d', { id: 2 }, row('', '', 2), null)];
  expect(
    await outcome(deletes, { partial: true }, [
      ['a', 'x'],
      ['b', 'x'],
    ]),
  ).toEqual([[['b', 'x']], [expect.stringMatching(/delete lacks the old row.*REPLICA IDENTITY FULL/)]]);
});

test('under a shared key, a row is found by its edge after a column was added', async () => {
  const key = { member: 'a' };
  const records = [
    event('c', key, null, row('a', 'x')),
    event('c', key, null, row('a', 'y', 2)),
    event('d', key, { ...row('a', 'x'), note: null }, null),
  ];
  expect(await outcome(records)).toEqual([[['a', 'y']], []]);
});

test("MongoDB's documents are read from their JSON text", async () => {
  const source = { connector: 'mongodb' };
  const change = (op, id, item) => ({
    key: { id: JSON.stringify({ $oid: id }) },
    value: {
      op,
      source,
      after: item && JSON.stringify({ member: { $oid: 'ab12' }, item: { $numberLong: item } }),
    },
  });
  const records = [
    change('c', '01', '7'),
    change('c', '02', '8'),
    change('u', '01', '9007199254740993'),
    change('d', '02', null),
  ];
  expect(await outcome(records)).toEqual([[['ab12', '9007199254740993']], []]);
});

test('the format `table` keeps the last row of each key', async () => {
  const records = [
    ['k', row('a', 'x')],
    ['l', row('a', 'x')],
    ['k', row('a', ['y', 'z'])],
    ['m', row('b', 'x')],
    ['m', null],
  ];
  expect(
    await outcome(
      records.map(([key, value]) => ({ key, value })),
      { format: 'table' },
    ),
  ).toEqual([
    [
      ['a', 'x'],
      ['a', 'y'],
      ['a', 'z'],
    ],
    [],
  ]);
});

describe.each([
  ['a serial id', { keyColumns: ['id'] }],
  ['a serial id, with whole old rows', { keyColumns: ['id'], whole: true }],
  ['a serial id, compacted', { keyColumns: ['id'], compacted: true }],
  ['the node', { keyColumns: ['member'], whole: true }],
  ['the edge', { keyColumns: ['member', 'item'], whole: true }],
  ['a column that many rows share', { keyColumns: ['shop'], whole: true }],
  ['nothing', { keyColumns: [], whole: true }],
])('keyed by %s, through restores and a second snapshot', (_, { compacted, ...settings }) => {
  test.each([1, 2, 3, 4, 5])(
    'the graph equals the table, and no state outlives it (seed %i)',
    async (seed) => {
      const random = seeded(seed);
      const database = simulatedDatabase(random, settings);
      const stages = tableStages({});
      const changes = [];
      const expectEqual = async (records) => {
        const kept = compacted
          ? [...new Map(records.map((record) => [String(record.key), record])).values()]
          : records;
        changes.push(...(await readAll({ format, compacted }, kept, undefined, stages)).changes);
        expect([edgesAfter(changes), stages.faults]).toEqual([database.edges(), []]);
        stages.restart();
      };
      for (let round = 0; round < 12; round++)
        await expectEqual(round === 6 ? database.snapshot() : database.change(40));
      expect(database.edges()).not.toEqual([]);
      await expectEqual(database.empty());
      expect(stages.logged()).toBe(0);
    },
  );
});

test.each([['id'], ['member']])(
  'events that Connect sends again change nothing, keyed by %s',
  async (column) => {
    const database = simulatedDatabase(seeded(1), { keyColumns: [column], whole: column !== 'id' });
    const [earlier, later] = [database.change(100), database.change(100)];
    expect((await outcome([...earlier, ...later, ...later]))[0]).toEqual(database.edges());
  },
);

test('a plain row, or a misspelt field, is a dead letter', async () => {
  const values = [
    { member: 1, item: 2 },
    { op: 'c', after: { member: 1, Item: 2 } },
  ];
  const { faults } = await readAll(
    { format },
    values.map((value) => ({ value })),
  );
  expect(faults).toEqual([expect.stringMatching(/not a Debezium event/), '"item" is missing']);
});
