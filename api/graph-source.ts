import { fileURLToPath } from 'node:url';
import { readGraph } from '../connectors/files/read-graph.js';
import { allWarnings, describeReport, type ReadReport } from '../connectors/files/reading.js';
import type { Query } from '../pipeline/similarity/query.js';
import type { EdgeColumns } from '../pipeline/similarity/sets/columns.js';
import { edgeBatches, type Edge } from '../pipeline/similarity/sets/edge-batches.js';
import { bothSides } from '../pipeline/similarity/sides.js';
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
  /** Both are empty until the edges have been read, and for edges in memory. */
  readings(): ReadReport[];
  files(): FileReport[];
}

export interface GraphOptions extends InputOptions, Pick<Query, 'weighted' | 'twoSided'> {
  readonly against?: GraphSource;
  readonly only?: unknown;
}

/** The input options that mean something for edges in memory too. */
const FOR_EDGES: readonly string[] = ['undirected', 'timeColumn', 'weightColumn', 'tokens'];

const forFilesIn = (options: InputOptions) =>
  givenInputOptions(options).filter((option) => !FOR_EDGES.includes(option));

export function openGraph(source: GraphSource, options: GraphOptions): OpenGraph {
  return openSides(pathsOf(source) ?? edgesOf(source), options);
}

/** For a command, whose list of files may be empty. */
export function openFiles(
  paths: readonly string[],
  options: GraphOptions,
  onProgress?: (done: number) => void,
): OpenGraph {
  // `watch` skips bad changes whether it is told to or not.
  const unused = forFilesIn(options).find((option) => option !== 'skipBadRows');
  if (paths.length === 0 && options.against === undefined && unused !== undefined)
    throw new OptionError(unused, 'is for files, and none is given');
  return openSides({ paths }, options, onProgress);
}

type Side = { readonly paths: readonly string[] } | { readonly edges: Iterable<Edge> | AsyncIterable<Edge> };

function openSides(first: Side, options: GraphOptions, onProgress?: (done: number) => void): OpenGraph {
  const { against, twoSided } = options;
  const sides = against === undefined ? [first] : [first, pathsOf(against) ?? edgesOf(against)];
  const files = sides.filter((side) => 'paths' in side);
  const forFiles = forFilesIn(options).at(0);
  if (files.length === 0 && forFiles !== undefined)
    throw new OptionError(forFiles, 'is for files, and does not apply to edges in memory');
  if ([...files.flatMap(({ paths }) => paths), options.only].filter((path) => path === '-').length > 1)
    throw new InputError('stdin (-) can be read only once');
  const opened = sides.map((side) =>
    'paths' in side
      ? readGraph(side.paths, options, onProgress)
      : { batches: edgeBatches(side.edges, inMemory(options)), readings: [] },
  );
  const [{ batches }] = opened;
  const edges =
    twoSided === true || against !== undefined ? bothSides(batches, opened.at(1)?.batches ?? []) : batches;
  const readings = () => opened.flatMap((side) => side.readings);
  return {
    [Symbol.asyncIterator]: () => edges[Symbol.asyncIterator](),
    readings,
    files: () => readings().map(reportOf),
  };
}

function inMemory(options: GraphOptions): InputOptions {
  if (options.weighted !== true || options.weightColumn !== undefined) return options;
  if (options.timeColumn === 3)
    throw new OptionError('weightColumn', "must be given, since an edge's third entry is its time");
  return { ...options, weightColumn: 3 };
}

function pathsOf(source: GraphSource): Side | undefined {
  if (typeof source === 'string') return { paths: [source] };
  if (source instanceof URL && source.protocol === 'file:') return { paths: [fileURLToPath(source)] };
  return isPaths(source) ? { paths: source } : undefined;
}

function edgesOf(source: GraphSource): Side {
  if (isIterable(source)) return { edges: source };
  throw new InputError(
    'the graph must be a path, a file URL, an array of paths, or an iterable of [node, dimension] edges',
  );
}

/** Whether any of the graph's edges come from a file. */
export function hasFiles(source: GraphSource): boolean {
  return pathsOf(source) !== undefined;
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
