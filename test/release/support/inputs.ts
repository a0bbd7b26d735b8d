/** Tiny inputs, made so that each flag changes what a run prints. */
import { gzipSync } from 'node:zlib';
import { seeded } from '../../support/random.js';

export const linesOf = (rows, spell) => rows.map((row) => `${spell(row)}\n`).join('');
export const tsvOf = (edges) => linesOf(edges, (edge) => edge.join('\t'));
export const jsonLinesOf = (values) => linesOf(values, JSON.stringify);

const NODES = 60;
const drawDimension = (random) => `d${random.skewed(150)}`;

/** Skewed sets, of which 2i and 2i + 1 share about two thirds. */
export const EDGES = (() => {
  const random = seeded(1);
  const draw = (count) => Array.from({ length: count }, () => drawDimension(random));
  const shared = Array.from({ length: NODES / 2 }, () => draw(4 + random.below(5)));
  return Array.from({ length: NODES }, (_, node) =>
    [...new Set([...shared[node >> 1], ...draw(1 + random.below(4))])].map((member) => [`n${node}`, member]),
  ).flat();
})();

/** Changes to that graph, some of them to new nodes. */
export function changesOf(seed, count, ops = ['add', 'add', 'remove', 'remove', 'set', 'delete']) {
  const random = seeded(seed);
  return Array.from({ length: count }, () => {
    const [op, node] = [random.pick(ops), `n${random.below(NODES + 10)}`];
    const [owner, member] = random.pick(EDGES);
    if (op === 'add') return { op, node, dimension: drawDimension(random) };
    if (op === 'remove') return { op, node: owner, dimension: member };
    if (op === 'delete') return { op, node };
    return { op, node, dimensions: EDGES.filter(([other]) => other === owner).map((edge) => edge[1]) };
  });
}

export const FILES = {
  'graph.tsv': tsvOf(EDGES),
  'graph.jsonl.gz': gzipSync(jsonLinesOf(EDGES.map(([node, dimension]) => ({ node, dimension })))),
  // Windows-1251, with a header that looks like data, quotes that are part of an id, and a row that is cut short.
  'awkward.txt': Buffer.from(
    'fig!1!ann\nfig!1!ann\nfig!2!"bob"\nyam!3!"bob"\nyam!4!\xff\xed\nfig!5!\xff\xed\nyam\nyam!6!bob\n',
    'latin1',
  ),
  // Its first row looks like a header, and its rows are too uneven to pass for edges unasked.
  'ragged.csv': 'user,item\neve,item\neve,nut,yam,fig\nfay,nut\n=1+1,nut\ngus,item\n',
  'baskets.txt': '1 2 3\n2 3 4\n\n1 4 5 6\n',
  'matrix.mtx': '%%MatrixMarket matrix coordinate pattern general\n3 3 4\n1 1\n1 2\n2 2\n3 1\n',
  'result.csv': 'node,neighbor\nn0,n1\nn2,n3\nn4,n9\nn6,nobody\n',
  'changes.jsonl': `${jsonLinesOf(changesOf(2, 12))}{"op":"grow"}\n`,
};

/** Between them, every input flag. */
export const AWKWARD =
  'awkward.txt --separator ! --encoding cp1251 --header --node-column 3 --dimension-column 1 --no-quotes --skip-bad-rows --undirected';
export const RAGGED = 'ragged.csv --format edges --no-header';

/** Every filter flag. */
export const FILTER = '--form dense --alpha 0.5 --repetitions 64 --rows 3 --iterations 4 --fold 40 --seed 7';
