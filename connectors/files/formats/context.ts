import type { EdgeCollector } from '../../../pipeline/similarity/sets/edge-collector.js';
import type { InputOptions } from '../../../schemas/options/files.js';
import { faultAt, type ReadReport } from '../reading.js';

/** What the files of one graph share. */
export interface GraphBuilder {
  readonly options: InputOptions;
  readonly edges: EdgeCollector;
  /** Lines in the set files so far. The numbering of sets runs on from file to file. */
  setLines: number;
  /** The first file whose columns have names, and those of its node and dimension. */
  firstNamed?: { readonly file: string; readonly node: string; readonly dimension: string };
  /** The first text table with a header: how many columns it has, and which of them were read. */
  firstHeaded?: {
    readonly file: string;
    readonly width: number;
    readonly node: number;
    readonly dimension: number;
  };
  /** Checks that need the ids of every file. */
  readonly atEnd: (() => void)[];
}

/** One file of a graph, as a format's reader sees it. */
export interface GraphFile {
  readonly graph: GraphBuilder;
  readonly reading: ReadReport;
}

/** Takes a text file, in blocks of whole lines. */
export interface TextReader {
  readonly linesSeen: number;
  read(block: Buffer): void | Promise<void>;
  end(): void | Promise<void>;
}

/** Fails, or under `skipBadRows` counts the row. */
export function rejectRow({ graph, reading }: GraphFile, place: string, cause: string): void {
  if (!graph.options.skipBadRows) throw faultAt(reading, place, `${cause} (--skip-bad-rows skips such rows)`);
  reading.skipped['bad row']++;
  reading.firstBadRow ??= `${place}, ${cause}`;
}

export function readBothDirections({ graph, reading }: GraphFile, undirected: boolean): void {
  reading.undirected = undirected;
  graph.edges.setUndirected(undirected);
}
