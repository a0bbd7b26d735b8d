import { InputError, OptionError } from '../../../schemas/errors.js';
import { idFault } from '../../../schemas/ids.js';
import type { InputOptions } from '../../../schemas/options/files.js';
import type { EdgeColumns } from './columns.js';
import { EdgeCollector } from './edge-collector.js';
import { TextEdges } from './text-edges.js';
import { RowValues } from './value-columns.js';

/** Text, or an integer that stands for its decimal text. */
export type Id = string | number | bigint;
/** Further entries are read only if an option gives their position, as `timeColumn: 3` does. `weighted` reads the third. */
export type Edge = readonly [node: Id, dimension: Id, ...values: (Id | Date)[]];

/** The batches of a graph that a program hands over edge by edge. */
export async function* edgeBatches(
  edges: Iterable<Edge> | AsyncIterable<Edge>,
  options: InputOptions = {},
): AsyncGenerator<EdgeColumns> {
  const values = new RowValues(options);
  const places = values.columns.map(({ option, column }) => {
    if (typeof column === 'number' && column > 2) return column - 1;
    const expected = 'a position in the edge, from 3, when the graph is not a file';
    throw new OptionError(option, `must be ${expected}, not ${JSON.stringify(column)}`);
  });
  const collector = new EdgeCollector(values);
  collector.setUndirected(options.undirected ?? false);
  let position = 0;
  const valueFault = (edge: Edge) => values.read((index) => edge[places[index]]);
  const texts = TextEdges.under(options, collector);
  const addEdge = ([node, dimension]: Edge) => {
    if (texts) return texts.add(String(node), String(dimension));
    collector.addText(String(node), String(dimension));
    return undefined;
  };
  const add = (edge: unknown) => {
    const fault = edgeFault(edge, texts !== undefined) ?? valueFault(edge as Edge) ?? addEdge(edge as Edge);
    if (fault !== undefined) throw new InputError(`edge at index ${position}: ${fault}`);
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

function edgeFault(edge: unknown, hasText: boolean): string | undefined {
  if (!Array.isArray(edge)) return 'an edge must be a [node, dimension] pair';
  const nodeFault = idFault(edge[0]);
  if (nodeFault !== undefined) return `the node ${nodeFault}`;
  if (hasText && typeof edge[1] === 'string') return undefined;
  const dimensionFault = idFault(edge[1]);
  return dimensionFault && `the dimension ${dimensionFault}`;
}
