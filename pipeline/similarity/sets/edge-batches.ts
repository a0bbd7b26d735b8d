import { InputError } from '../../../schemas/errors.js';
import { idFault } from '../../../schemas/ids.js';
import type { EdgeColumns } from './columns.js';
import { EdgeCollector } from './edge-collector.js';

/** Text, or an integer that stands for its decimal text. */
export type Id = string | number | bigint;
export type Edge = readonly [node: Id, dimension: Id];

/** The batches of a graph that a program hands over edge by edge. */
export async function* edgeBatches(
  edges: Iterable<Edge> | AsyncIterable<Edge>,
  { undirected = false }: { readonly undirected?: boolean } = {},
): AsyncGenerator<EdgeColumns> {
  const collector = new EdgeCollector();
  collector.setUndirected(undirected);
  let position = 0;
  const add = (edge: unknown) => {
    const fault = edgeFault(edge);
    if (fault !== undefined) throw new InputError(`edge at index ${position}: ${fault}`);
    const [node, dimension] = edge as Edge;
    collector.addText(String(node), String(dimension));
    position++;
    return collector.hasFullBatch;
  };
  // Two loops, because awaiting each edge of an array would cost more than the rest of the work.
  if (Symbol.asyncIterator in edges) {
    for await (const edge of edges) if (add(edge)) yield* collector.takeFull();
  } else {
    for (const edge of edges) if (add(edge)) yield* collector.takeFull();
  }
  yield* collector.takeAll();
}

function edgeFault(edge: unknown): string | undefined {
  if (!Array.isArray(edge)) return 'an edge must be a [node, dimension] pair';
  const nodeFault = idFault(edge[0]);
  if (nodeFault !== undefined) return `the node ${nodeFault}`;
  const dimensionFault = idFault(edge[1]);
  return dimensionFault && `the dimension ${dimensionFault}`;
}
