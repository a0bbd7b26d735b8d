import { withIndexedGraph } from '../../../pipeline/engine/batch/indexed-graph.js';
import { searchOptions } from '../../../pipeline/options.js';
import { planFor } from '../../../pipeline/planner/planner.js';
import { EdgeCollector } from '../../../pipeline/similarity/sets/edge-collector.js';
import { generateEdges } from '../../../pipeline/similarity/sets/generate.js';
import { buildSetTable } from '../../../pipeline/similarity/sets/set-table.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { seeded } from '../../support/random.js';

export function tableOf(edges) {
  const collector = new EdgeCollector();
  for (const [node, dimension] of edges) collector.addText(String(node), String(dimension));
  return buildSetTable([...collector.takeAll()]);
}

export const generatedTable = (kind, nodes) => tableOf(generateEdges({ kind, nodes }));

/** Sets of 1 to 30 dimensions, some of which are far more popular than others. */
export function unevenEdges(nodes, seed = 1) {
  const random = seeded(seed);
  return Array.from({ length: nodes }).flatMap((_, node) =>
    Array.from({ length: 1 + random.skewed(30) }, () => [`n${node}`, `d${random.skewed(nodes)}`]),
  );
}

export const equalSets = (nodes) => Array.from({ length: 2 * nodes }, (_, edge) => [edge >> 1, edge & 1]);

export function optionsOf({ rounds, split, partitions, nodes, sampleNodes, ...search }) {
  return { ...parseOptions(searchOptions, search), rounds, split, partitions, nodes, sampleNodes };
}

export function planOn(sets, options, { threads = 1, ...circumstances } = {}) {
  return withIndexedGraph(sets, threads, (indexed) => planFor(optionsOf(options), indexed, circumstances));
}
