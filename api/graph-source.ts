import { fileURLToPath } from 'node:url';
import { readGraph } from '../connectors/files/read-graph.js';
import { allWarnings, describeReport, type ReadReport } from '../connectors/files/reading.js';
import type { EdgeColumns } from '../pipeline/similarity/sets/columns.js';
import { edgeBatches, type Edge } from '../pipeline/similarity/sets/edge-batches.js';
import { InputError, OptionError } from '../schemas/errors.js';
import { givenInputOptions, type InputOptions } from '../schemas/options/files.js';

/** A file, a folder or a glob, several of them, or `[node, dimension]` edges. */
export type GraphSource = string | URL | readonly string[] | Iterable<Edge> | AsyncIterable<Edge>;

/** How a file, a folder or a glob was read. */
export interface FileReport {
  readonly name: string;
  /** The line that the command prints on it: its format, its columns and what was skipped. */
  readonly summary: string;
  /** Rows that were read as data. */
  readonly rows: number;
  /** Rows, and items of lists, that `skipBadRows` left out. */
  readonly badRows: number;
  /** Signs that it was not read as was meant. */
  readonly warnings: readonly string[];
}

export interface OpenGraph extends AsyncIterable<EdgeColumns> {
  /** Empty until the edges have been read, and for edges in memory. */
  files(): FileReport[];
}

/** The input options that mean something for edges in memory too. */
const FOR_EDGES: readonly string[] = ['undirected', 'timeColumn', 'tokens'];

export function openGraph(source: GraphSource, options: InputOptions): OpenGraph {
  const { batches, readings } = open(source, options);
  return {
    [Symbol.asyncIterator]: () => batches[Symbol.asyncIterator](),
    files: () => readings.map(reportOf),
  };
}

function open(source: GraphSource, options: InputOptions): ReturnType<typeof readGraph> {
  if (typeof source === 'string') return readGraph([source], options);
  if (source instanceof URL && source.protocol === 'file:')
    return readGraph([fileURLToPath(source)], options);
  if (isPaths(source)) return readGraph(source, options);
  if (!isIterable(source)) {
    throw new InputError(
      'the graph must be a path, a file URL, an array of paths, or an iterable of [node, dimension] edges',
    );
  }
  const forFiles = givenInputOptions(options).find((option) => !FOR_EDGES.includes(option));
  if (forFiles !== undefined)
    throw new OptionError(forFiles, 'is for files, and does not apply to edges in memory');
  return { batches: edgeBatches(source, options), readings: [] };
}

function reportOf(reading: ReadReport): FileReport {
  const { name, rows, skipped } = reading;
  const badRows = skipped['bad row'] + skipped['bad list item'];
  return { name, summary: describeReport(reading), rows, badRows, warnings: allWarnings(reading) };
}

function isIterable(source: unknown): source is Iterable<Edge> | AsyncIterable<Edge> {
  return Symbol.iterator in Object(source) || Symbol.asyncIterator in Object(source);
}

function isPaths(source: unknown): source is readonly string[] {
  return Array.isArray(source) && source.length > 0 && source.every((item) => typeof item === 'string');
}
