import { fileURLToPath } from 'node:url';
import { describeReport, readGraph } from '../../../connectors/files/read-graph.js';
import { idText } from '../../../pipeline/similarity/ids/id-list.js';

export async function edgesOf(batches) {
  const edges = [];
  for await (const { nodeIds, dimensionIds, nodes, dimensions } of batches) {
    nodes.forEach((node, at) => edges.push([idText(nodeIds, node), idText(dimensionIds, dimensions[at])]));
  }
  return edges;
}

export const sorted = (edges) =>
  edges
    .map((edge) => JSON.stringify(edge))
    .sort()
    .map((edge) => JSON.parse(edge));

/** The sorted edges of some files, and the summary's lines on them. */
export async function read(paths, options = {}) {
  const { batches, readings } = readGraph([paths].flat(), options);
  const edges = sorted(await edgesOf(batches));
  return {
    edges,
    summary: readings.map(describeReport).join('\n'),
    warnings: readings.flatMap((reading) => reading.warnings).join('\n'),
  };
}

/** `a>x|b>y` → `[['a', 'x'], ['b', 'y']]` */
export const edgesIn = (text) => sorted(text === '' ? [] : text.split('|').map((edge) => edge.split('>')));

/** A set table's edges as sorted `node>dimension@time`. */
export function timedEdgesOf({ nodeIds, dimensionIds, offsets, members, times }) {
  const edges = [];
  for (let node = 0; node < nodeIds.count; node++) {
    for (let at = offsets[node]; at < offsets[node + 1]; at++)
      edges.push(`${idText(nodeIds, node)}>${idText(dimensionIds, members[at])}@${times[at]}`);
  }
  return edges.sort();
}

export const fixture = (name) => fileURLToPath(new URL(`../../fixtures/files/${name}`, import.meta.url));
