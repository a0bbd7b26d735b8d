import { fileURLToPath } from 'node:url';
import { readGraph } from '../connectors/files/read-graph.js';
import type { EdgeColumns } from '../pipeline/similarity/sets/columns.js';
import { edgeBatches, type Edge } from '../pipeline/similarity/sets/edge-batches.js';
import { InputError } from '../schemas/errors.js';
import type { InputOptions } from '../schemas/options/files.js';

/** A file, several files, or `[node, dimension]` edges. */
export type GraphSource = string | URL | readonly string[] | Iterable<Edge> | AsyncIterable<Edge>;

export function openGraph(source: GraphSource, options: InputOptions): AsyncIterable<EdgeColumns> {
  if (typeof source === 'string') return readGraph([source], options).batches;
  if (source instanceof URL && source.protocol === 'file:')
    return readGraph([fileURLToPath(source)], options).batches;
  if (isPaths(source)) return readGraph(source, options).batches;
  if (isIterable(source)) return edgeBatches(source, options);
  throw new InputError(
    'the graph must be a path, a file URL, an array of paths, or an iterable of [node, dimension] edges',
  );
}

function isIterable(source: unknown): source is Iterable<Edge> | AsyncIterable<Edge> {
  return Symbol.iterator in Object(source) || Symbol.asyncIterator in Object(source);
}

function isPaths(source: unknown): source is readonly string[] {
  return Array.isArray(source) && source.length > 0 && source.every((item) => typeof item === 'string');
}
