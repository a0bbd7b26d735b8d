/** Each option for reading, on each kind of file: it does to the edges what the manual says, or it is refused. */
import { describe, expect, it } from 'vitest';
import { flagOf } from '../../cli/output/failure.js';
import { readGraph } from '../../connectors/files/read-graph.js';
import { InputError } from '../../index.js';
import { idText } from '../../pipeline/similarity/ids/id-list.js';
import { inputOptions } from '../../schemas/options/files.js';
import { fixture } from '../connectors/files/support.js';
import { scratchFolder } from '../support/command.js';

const { file } = scratchFolder();

const ROWS = [
  ['zoë', 'fig', 2],
  ['zoë', '007', 1],
  ['#ann', 'fig', 4],
].map(([customer, product, quantity]) => ({ customer, product, quantity, day: '2024-03-01' }));
const CSV =
  'customer,product,quantity,day\nzoë,"fig",2,2024-03-01\nzoë,007,1,2024-03-01\n#ann,fig,4,2024-03-01\n';

/** Each kind's file, and the options that it needs. All that have weights have 1, 2 and 4. */
const KINDS = {
  csv: [file('sales.csv', CSV)],
  jsonl: [file('sales.jsonl', ROWS.map((row) => JSON.stringify(row)).join('\n'))],
  json: [file('sales.json', JSON.stringify(ROWS))],
  dictionary: [file('dictionary.json', '{"zoë":{"fig":2,"007":1},"ann":{"fig":4}}')],
  parquet: [fixture('sales.parquet')],
  arrow: [fixture('sales.feather')],
  xlsx: [fixture('sales.xlsx')],
  adjacency: [file('adjacency.txt', 'zoë "fig" 007\n#ann fig\n'), { format: 'adjacency' }],
  sets: [file('sets.txt', '"fig" 007 é\n#a fig\n'), { format: 'sets' }],
  libsvm: [file('rows.svm', '1 100:2 303:1\n-1 100:4\n'), { format: 'libsvm' }],
  matrix: [file('pivot.csv', 'customer,fig,007\n"zoë",2,1\n#ann,4,0\n'), { format: 'matrix' }],
  mtx: [
    file('cells.mtx', '%%MatrixMarket matrix coordinate real general\n2 400 3\n1 100 2\n1 303 1\n2 100 4\n'),
  ],
  npz: [fixture('csr.npz')],
  lines: [file('lines.txt', 'fig 007 é\nfig\n'), { format: 'lines', tokens: 'word:1' }],
};
const [BINARY, JSONS, CELLS] = ['parquet arrow xlsx npz', 'jsonl json dictionary', 'libsvm matrix mtx npz'];

const swapped = (edges) => edges.map(([node, dimension]) => [dimension, node]);
const cut = (parts) => (edges) =>
  edges.flatMap(([node, dimension]) => parts(dimension).map((part) => [node, part]));
const withValues = (values) => (edges, found) => (
  expect(found.map((edge) => edge[2]).sort()).toEqual(values),
  edges
);

/**
 * `value` may be by kind. `means` makes the expected edges from those without the option; where there is none, they
 * must differ or the file must fail to be read. `holds` lists the kinds of which the value is true already.
 */
const READING = {
  nodeColumn: { value: { '': 2, 'parquet arrow xlsx': 'product' }, means: swapped, refused: 'lines' },
  dimensionColumn: { value: { '': 1, 'parquet arrow xlsx': 'customer' }, means: swapped, refused: 'lines' },
  weightColumn: {
    value: { '': 3, 'parquet arrow xlsx': 'quantity' },
    means: withValues([1, 2, 4]),
    refused: 'adjacency sets lines',
  },
  timeColumn: {
    value: 'day',
    means: withValues(Array(3).fill(expect.toSatisfy((time) => time >= Date.UTC(2024, 2, 1)))),
    refused: `dictionary adjacency sets lines ${CELLS}`,
  },
  listSeparator: { value: 'i', means: cut((id) => id.split('i')), refused: `lines ${CELLS}` },
  tokens: {
    value: { '': 'char:1', lines: 'word:2' },
    means: { '': cut((id) => [...id]), lines: undefined },
    refused: `adjacency sets ${CELLS}`,
  },
  undirected: { value: true, means: (edges) => [...edges, ...swapped(edges)], refused: 'lines' },
  encoding: { value: 'latin1', refused: BINARY, holds: 'libsvm mtx' },
  header: {
    value: { '': false, 'adjacency sets libsvm lines': true },
    refused: `${JSONS} parquet arrow npz`,
    holds: 'mtx',
  },
  separator: { value: ':', refused: `${BINARY} lines` },
  quotes: { value: false, refused: `${BINARY} ${JSONS} lines`, holds: 'libsvm mtx' },
  comments: { value: true, refused: `${BINARY} ${JSONS} lines`, holds: 'libsvm mtx' },
  format: { value: { '': 'sets', sets: 'adjacency' }, refused: `${JSONS} parquet arrow npz mtx lines` },
  sheet: { value: 'Absent', refused: Object.keys(KINDS).join(' ') },
  // These files have no bad row. read-graph.cases.ts has those that do.
  skipBadRows: { value: true, holds: Object.keys(KINDS).join(' ') },
};

const isIn = (kinds = '', kind) => kinds.split(' ').includes(kind);
const forKind = (given, kind) =>
  typeof given === 'object'
    ? Object.entries(given).findLast(([kinds]) => kinds === '' || isIn(kinds, kind))[1]
    : given;
const distinct = (edges) => [...new Set(edges.map(([node, dimension]) => `${node}>${dimension}`))].sort();

async function edgesOf(path, options) {
  const edges = [];
  for await (const { nodeIds, dimensionIds, nodes, dimensions, weights, times } of readGraph([path], options)
    .batches)
    nodes.forEach((node, at) =>
      edges.push([idText(nodeIds, node), idText(dimensionIds, dimensions[at]), (weights ?? times)?.[at]]),
    );
  return edges;
}

it('each option for reading has a row', () => {
  expect(Object.keys(READING).sort()).toEqual(Object.keys(inputOptions).sort());
});

describe.each(Object.entries(KINDS))('%s', (kind, [path, needs]) => {
  it.each(Object.entries(READING))('obeys or refuses %s', async (name, { value, means, refused, holds }) => {
    const before = await edgesOf(path, { ...needs });
    const found = await edgesOf(path, { ...needs, [name]: forKind(value, kind) }).catch(
      (error) => (expect(error).toBeInstanceOf(InputError), error),
    );
    const expected = isIn(holds, kind) ? (edges) => edges : forKind(means, kind);
    if (isIn(refused, kind))
      expect(found.message).toMatch(new RegExp(`${name}|${flagOf(name)}|does not apply`));
    else if (expected) expect(found.message ?? distinct(found)).toEqual(distinct(expected(before, found)));
    else expect(found.message ?? distinct(found)).not.toEqual(distinct(before));
  });
});
