import { expect, test } from 'vitest';
import { readGraph } from '../../../connectors/files/read-graph.js';
import { edgeBatches } from '../../../pipeline/similarity/sets/edge-batches.js';
import { gatherSets } from '../../../pipeline/similarity/sets/set-table.js';
import { scratchFolder } from '../../support/command.js';
import { seeded } from '../../support/random.js';
import { fixture, timedEdgesOf } from './support.js';

const { file } = scratchFolder();
const weightsOf = async (batches) => {
  const sets = await gatherSets(batches);
  return timedEdgesOf({ ...sets, times: sets.weights }).join(' ');
};
const weighted = (path, options) => weightsOf(readGraph([path], { weightColumn: 3, ...options }).batches);
const MATRIX = '%%MatrixMarket matrix coordinate';

// prettier-ignore
test.for([
  ['repeats, which add up', 'a x 1\nb x 0.5\na x 2e0\n', 'a>x@3 b>x@0.5'],
  ['zeros, which are no edges', 'a,x,0\nb,x,1\nb,y,-0.0\n', 'b>x@1'],
  ['a named column', 'plays,user,item\n2,a,x\n', 'a>x@2', { weightColumn: 'Plays' }],
  ['decimal commas', 'a;x;4,5\nb;x;0,125\n', 'a>x@4.5 b>x@0.125'],
  ['both directions', 'a,b,1\nb,a,2\nc,c,4\n', 'a>b@3 b>a@3 c>c@4', { undirected: true }],
  ['lists', 'a,x|y,2\n', 'a>x@2 a>y@2', { listSeparator: '|' }],
  ['tokens, each once a row', 'a,x y x,2\n' , 'a>x@2 a>y@2', { tokens: 'word:1' }],
  ['a JSON dictionary', '{"a":{"x":1.5,"y":0}}', 'a>x@1.5', { weightColumn: 'value' }],
  ['libsvm', '1 4:0.5 5:0 4:1\n', '1>4@1.5', { format: 'libsvm' }],
  ['a matrix', 'who,x,y\na,2.5,\nb,0,true\n', 'a>x@2.5 b>y@1', { format: 'matrix' }],
  ['a symmetric matrix', `${MATRIX} real symmetric\n2 2 2\n1 1 3\n2 1 .5\n`, '1>1@3 1>2@0.5 2>1@0.5'],
  ['a bad row, when told to skip', '1 4:1 5:-1\n1 4:2\n', '2>4@2', { format: 'libsvm', skipBadRows: true }],
])('weights are read from %s', async ([, content, edges, options]) => {
  expect(await weighted(file('graph', content), options)).toBe(edges);
});

test.for(['sales.parquet', 'sales.feather', 'sales.xlsx', 'by-customer'])('%s has weights', async (name) => {
  expect(await weighted(fixture(name), { weightColumn: 'quantity' })).toBe('a/b c>fig@4 zoë>007@1 zoë>fig@2');
});

test.for(['csr.npz', 'csc.npz', 'coo.npz', 'zeros.npz'])('%s has weights', async (name) => {
  expect(await weighted(fixture(name))).toBe('0>0@2 0>2@1 1>0@4');
});

// prettier-ignore
test.for([
  ['a,x,1\nb,x,-1\n', /line 2: the weight is negative: "-1"/],
  ['a,x,1\nb,x,\n', /line 2: the weight is missing/],
  ['a,x,1\nb,x,0x10\n', /line 2: the weight is not a finite number/],
  ['a,x,1\nb,x,1e999\n', /line 2: the weight is not a finite number/],
  ['a;x;1\nb;x;1,234\n', /line 2: the weight is not a finite number/],
  ['a,x,1e308\na,x,1e308\n', /line 1: the weight is outside the limits/],
  ['["a","x",1]\n["b","x",true]\n', /line 2: the weight is not a finite number/],
  [`${MATRIX} real general\n1 1 1\n1 1 -2\n`, /line 3: the weight is negative/],
  [`${MATRIX} pattern general\n1 1 1\n1 1\n`, /--weight-column does not apply/],
  ['a b\n', /--weight-column does not apply/, { format: 'sets' }],
  ['1 2:1\n', /values of a libsvm file are --weight-column 3/, { format: 'libsvm', weightColumn: 'w' }],
])('%j is refused', async ([content, message, options]) => {
  await expect(weighted(file('graph', content), options)).rejects.toThrow(message);
});

test('an edge in memory has its weight third, beside a time', async () => {
  const edges = [
    ['a', 'x', 1, 7],
    ['a', 'x', 2.5, 9],
    ['b', 'x', 0, 8],
  ];
  const sets = await gatherSets(edgeBatches(edges, { weightColumn: 3, timeColumn: 4 }));
  expect([sets.nodeIds.count, [...sets.weights], [...sets.times]]).toEqual([1, [3.5], [9000]]);
  await expect(weightsOf(edgeBatches([['a', 'x']], { weightColumn: 3 }))).rejects.toThrow(
    'edge at index 0: the weight is missing',
  );
});

test.for([
  ['user,item,timestamp,rating\na,x,1600000000,4\n', 'column 4 "rating"'],
  ['1 2 1600000000 0.5\n', 'column 4'],
  ['user,item,year,store\na,x,2020,7\n', undefined],
  ['user,item,rating\na,x,4\n', undefined, { weightColumn: 3 }],
  ['1 2:0.5\n', 'the values', { format: 'libsvm' }],
  ['1 2:1\n', undefined, { format: 'libsvm' }],
])('the report on %j has the unused weight %s', async ([content, label, options = {}]) => {
  const { batches, readings } = readGraph([file('graph', content)], options);
  await gatherSets(batches);
  expect(readings[0].unusedWeight).toBe(label);
});

test('a plain decimal is the very double that its text spells', async () => {
  const random = seeded(3);
  const digits = (count) => Array.from({ length: count }, () => random.below(10)).join('');
  const texts = ['5.', '.5', '007', '999999999999999', '9007199254740993'];
  while (texts.length < 2000) texts.push(`${digits(random.below(9))}.${digits(random.below(10))}7`);
  const path = file('decimals.csv', texts.map((text, at) => `a,d${at},${text}\n`).join(''));
  const { weights } = await gatherSets(readGraph([path], { weightColumn: 3 }).batches);
  expect([...weights]).toEqual(texts.map(Number));
});
