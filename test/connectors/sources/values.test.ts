import { describe, expect, test } from 'vitest';
import { Tokenizer } from '../../../pipeline/similarity/tokens.js';
import { SIDE_MARKS } from '../../../schemas/ids.js';
import { simulatedDatabase } from '../../support/database.js';
import { applyToSides, weightedEdges } from '../../support/questions.js';
import { seeded } from '../../support/random.js';
import { readAll, tableStages } from './read.js';

const tokensOf = (text) => new Tokenizer('word:1').tokensOf(text);
const debezium = { format: 'debezium', weightField: 'stars' };

function graphAfter(changes) {
  const sides = [new Map()];
  for (const change of changes) applyToSides(sides, change);
  return weightedEdges(sides[0]).sort();
}

describe.each([
  ['a serial id', { keyColumns: ['id'] }],
  ['the node', { keyColumns: ['member'], whole: true }],
  ['the edge', { keyColumns: ['member', 'item'], whole: true }],
  ['nothing', { keyColumns: [], whole: true }],
])('a table with weights, keyed by %s', (_, settings) => {
  test.each(['item', 'text'])(
    "gives an edge of %s the sum of its rows' weights, through restores",
    async (dimensionField) => {
      const random = seeded(3);
      const word = () => random.pick(['Tea', 'tea,', 'milk', 'jam', '']);
      const more = () => ({ stars: random.pick([0, 0.25, 1, 1, 3]), text: `${word()} ${word()}!` });
      const database = simulatedDatabase(random, { ...settings, more });
      const source = {
        ...debezium,
        dimensionField,
        tokensOf: dimensionField === 'text' ? tokensOf : undefined,
      };
      const [stages, changes] = [tableStages(source), []];
      for (let round = 0; round < 6; round++) {
        const records = round === 3 ? database.snapshot() : database.change(50);
        changes.push(...(await readAll(source, records, undefined, stages)).changes);
        const sums = new Map();
        for (const row of database.rows().filter(({ stars }) => stars > 0))
          for (const word of new Set(row[dimensionField].toLowerCase().match(/\w+/g)))
            sums.set(`${row.member} ${word}`, (sums.get(`${row.member} ${word}`) ?? 0) + row.stars);
        const expected = [...sums].map(([edge, sum]) => [...edge.split(' '), sum]).sort();
        expect([graphAfter(changes), stages.faults]).toEqual([expected, []]);
        stages.restart();
      }
      await readAll(source, database.empty(), undefined, stages);
      expect(stages.logged()).toBe(0);
    },
  );
});

const event = (op, key, after) => ({ key, value: { op, before: null, after } });
const outcome = async (source, records) => {
  const { changes, faults } = await readAll(source, records);
  return [graphAfter(changes), faults];
};

test('a large weight that comes and goes leaves no rounding behind', async () => {
  const row = (id, stars) => event('c', { id }, { member: 'a', item: 'x', stars });
  expect(await outcome(debezium, [row(1, 0.1), row(2, 1e20), event('d', { id: 2 }, null)])).toEqual([
    [['a', 'x', 0.1]],
    [],
  ]);
});

test.each([
  [null, '"stars" is missing'],
  [-1, expect.stringMatching(/^"stars" is negative/)],
  ['many', '"stars" is not a finite number: "many"'],
])('a row with the weight %j is a dead letter, and replaces the old one', async (stars, fault) => {
  const row = (op, stars) => event(op, { id: 1 }, { member: 'a', item: 'x', stars });
  expect(await outcome(debezium, [row('c', 2), row('u', stars)])).toEqual([[], [fault]]);
  expect(
    (await readAll({ weightField: 'stars' }, [{ value: { member: 'a', item: 'x', stars } }])).faults,
  ).toEqual([fault]);
});

test.each([
  ['text', 'x y', '__debezium_unavailable_value', { id: 1 }],
  ['list', ['x', 'y'], ['__debezium_unavailable_value'], { member: 'a' }],
])(
  'a long %s that an update left alone takes the new weight, even after 0',
  async (_, item, unchanged, key) => {
    const row = (op, item, stars) => event(op, key, { member: 'a', item, stars });
    const records = [row('c', item, 2), row('u', unchanged, 0), row('u', unchanged, 5)];
    expect(await outcome({ ...debezium, tokensOf }, records.slice(0, 2))).toEqual([[], []]);
    expect(await outcome({ ...debezium, tokensOf }, records)).toEqual([
      [
        ['a', 'x', 5],
        ['a', 'y', 5],
      ],
      [],
    ]);
  },
);

test('a plain row is an add of its tokens, with its weight, its time in any unit and its side', async () => {
  const source = { tokensOf, weightField: 'stars', timeField: 'at', side: 'against' };
  const times = ['2020-09-13T12:26:40Z', 16e8, 16e11, 16e14, '1600000000000000000'];
  const rows = times.map((at) => ({
    value: { member: 'a', item: `Tea, ${'milk '.repeat(1000)}`, stars: '2.5', at },
  }));
  const added = {
    op: 'add',
    node: `${SIDE_MARKS.against}a`,
    tokens: ['tea', 'milk'],
    weights: [2.5, 2.5],
    time: 16e11,
  };
  expect(await readAll(source, rows)).toMatchObject({ changes: times.map(() => added), faults: [] });
});
