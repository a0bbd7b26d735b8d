import type { EdgeCollector } from '../../../pipeline/similarity/sets/edge-collector.js';
import type { TextEdges } from '../../../pipeline/similarity/sets/text-edges.js';
import type { InputOptions } from '../../../schemas/options/files.js';
import type { Partition } from '../parts.js';
import { faultAt, type ReadReport } from '../reading.js';

/** Options that only some formats have a use for. */
export const FORMAT_OPTIONS = ['separator', 'quotes', 'comments', 'header', 'encoding', 'sheet'] as const;

/** What the files of one graph share. */
export interface GraphBuilder {
  readonly options: InputOptions;
  readonly edges: EdgeCollector;
  /** Under `tokens`. */
  readonly texts?: TextEdges;
  /** Lines so far in the files whose rows are named by their numbers, which run on from file to file. */
  numberedLines: number;
  /** Whether a dimension field has held the list separator. */
  sawList: boolean;
  /** The format options that some file has had a use for. */
  readonly obeyed: Set<(typeof FORMAT_OPTIONS)[number]>;
  /** The first file whose columns have names, and those of its node and dimension. */
  firstNamed?: { readonly file: string; readonly node: string; readonly dimension: string };
  /** The first text table with a header, and which of its columns were read. */
  firstHeaded?: Columns & {
    readonly file: string;
    readonly header: readonly string[];
    readonly doubtful?: boolean;
  };
  /** Checks that need the ids of every file. */
  readonly atEnd: (() => void)[];
}

/** Files that are given together: a folder, a glob, or those that are named one by one. */
export interface TableParts {
  /** Its files must have the same columns. */
  readonly isFolder: boolean;
  firstPart?: Columns & { readonly file: string; readonly names: readonly string[] };
}

/** One file of a graph, as a format's reader sees it. */
export interface GraphFile {
  readonly graph: GraphBuilder;
  readonly table: TableParts;
  readonly partitions: readonly Partition[];
  readonly reading: ReadReport;
}

/** Takes a text file, in blocks of whole lines. */
export interface TextReader {
  readonly linesSeen: number;
  read(block: Buffer): void | Promise<void>;
  end(): void | Promise<void>;
}

/** Fails, or under `skipBadRows` counts the row. With a `remedy`, skipping would lose good data, and is not advised. */
export function rejectRow({ graph, reading }: GraphFile, line: number, cause: string, remedy?: string): void {
  const fault = remedy === undefined ? cause : `${cause}; ${remedy}`;
  if (!graph.options.skipBadRows) {
    throw faultAt(reading, line, remedy === undefined ? `${cause} (--skip-bad-rows skips such rows)` : fault);
  }
  reading.skipped['bad row']++;
  reading.firstBadRow ??= `${reading.unit} ${line}, ${fault}`;
}

/** The same for one item of a list, whose other items stay. */
export function rejectItem({ graph, reading }: GraphFile, line: number, cause: string): void {
  if (!graph.options.skipBadRows) throw faultAt(reading, line, `${cause} (--skip-bad-rows skips such items)`);
  reading.skipped['bad list item']++;
  reading.firstBadRow ??= `${reading.unit} ${line}, ${cause}`;
}

/** The other may be in its folder's name, or a text may be its own id. */
export function mayHaveOneColumn({ graph: { texts, options }, partitions }: GraphFile): boolean {
  const { nodeColumn, dimensionColumn } = options;
  return (
    partitions.length > 0 ||
    (texts !== undefined && nodeColumn !== undefined && nodeColumn === dimensionColumn)
  );
}

export function readBothDirections({ graph, reading }: GraphFile, undirected: boolean): void {
  reading.undirected = undirected;
  graph.edges.setUndirected(undirected);
}

/** Gives a row's field by its position. */
export type Fields = (at: number) => unknown;

export interface RecordReader {
  /** The positions of the fields that it reads. */
  readonly columns: readonly number[];
  add(line: number, fields: Fields): void;
}

/** Positions from 0. */
export interface Columns {
  readonly node: number;
  readonly dimension: number;
}
