/** The one reader of graph files: names → files → rows → numbered edges. */
import type { EdgeColumns } from '../../pipeline/similarity/sets/columns.js';
import { EdgeCollector } from '../../pipeline/similarity/sets/edge-collector.js';
import { TextEdges } from '../../pipeline/similarity/sets/text-edges.js';
import { RowValues } from '../../pipeline/similarity/sets/value-columns.js';
import { InputError, OptionError } from '../../schemas/errors.js';
import type { InputOptions } from '../../schemas/options/files.js';
import { nameOf, sizeOfInput } from './byte-source.js';
import { FORMAT_OPTIONS, type GraphBuilder, type TableParts } from './formats/context.js';
import { idWarnings } from './id-warnings.js';
import { findInput, partitionsOf } from './parts.js';
import { readFile } from './read-file.js';
import { joinReports, newReport, type ReadReport } from './reading.js';
import { TimeRange } from './time-range.js';

export { describeReport, type ReadReport } from './reading.js';

/**
 * Reads files, folders, globs, or `-` for stdin, as one graph. `readings` has one report for each, once the batches
 * have ended. `onProgress` gets the share done, from 0 to 1, unless one of the inputs is a pipe.
 */
export function readGraph(
  names: readonly string[],
  options: InputOptions,
  onProgress?: (done: number) => void,
): { batches: AsyncIterable<EdgeColumns>; readings: ReadReport[] } {
  const readings: ReadReport[] = [];

  async function* batches() {
    if (names.indexOf('-') !== names.lastIndexOf('-'))
      throw new InputError('stdin (-) can be read only once');
    const graph = newGraph(options);
    // A name that is wrong fails now, not after the files before it.
    const inputs = await Promise.all(names.map(findInput));
    const sizes = new Map(
      inputs.flatMap(({ paths }) => paths.map((path) => [path, sizeOfInput(path) ?? NaN])),
    );
    const sizeOf = (path: string) => sizes.get(path) ?? NaN;
    const total = inputs.flatMap(({ paths }) => paths).reduce((sum, path) => sum + sizeOf(path), 0);
    const namedFiles: TableParts = { isFolder: false };
    const reports = inputs.map(({ paths }) => paths.map((path) => newReport(nameOf(path))));
    const times = new TimeRange();
    let done = 0;
    for (const [input, { isFolder, paths }] of inputs.entries()) {
      const table = isFolder ? { isFolder } : namedFiles;
      for (const [part, path] of paths.entries()) {
        const file = { graph, table, partitions: partitionsOf(path), reading: reports[input][part] };
        for await (const bytesDone of readFile(file, path, sizeOf(path))) {
          if (total > 0) onProgress?.(Math.min((done + bytesDone) / total, 1));
          yield* times.include(graph.edges.takeFull());
        }
        done += sizeOf(path);
      }
    }
    graph.edges.settle();
    if (names.length > 0) refuseUnusedOptions(graph, reports[0][0]);
    for (const check of graph.atEnd) check();
    const lastBatches = times.include(graph.edges.takeAll());
    readings.push(
      ...inputs.map(({ name, isFolder }, at) => (isFolder ? joinReports(name, reports[at]) : reports[at][0])),
    );
    readings.at(-1)?.warnings.push(...idWarnings(graph), ...times.warnings());
    if (total > 0) onProgress?.(1);
    yield* lastBatches;
  }

  return { batches: batches(), readings };
}

function newGraph(options: InputOptions): GraphBuilder {
  const edges = new EdgeCollector(new RowValues(options));
  return {
    options,
    edges,
    texts: TextEdges.under(options, edges),
    numberedLines: 0,
    sawList: false,
    obeyed: new Set(),
    atEnd: [],
  };
}

/** Among files of several formats, an option is for those that have a use for it. */
function refuseUnusedOptions({ options, obeyed }: GraphBuilder, { format }: ReadReport): void {
  // Every format has its names and its quotes as these say.
  const holds = {
    header: options.header,
    quotes: options.quotes,
    encoding: /^utf-?8$/i.test(options.encoding ?? ''),
  };
  const unused = FORMAT_OPTIONS.find(
    (option) =>
      options[option] !== undefined &&
      !obeyed.has(option) &&
      !(holds as Partial<Record<string, boolean>>)[option],
  );
  if (unused === undefined) return;
  const option = options[unused] === false ? `no-${unused}` : unused;
  throw new OptionError(
    option,
    unused === 'sheet'
      ? 'is for an Excel workbook'
      : `does not apply to ${obeyed.has('sheet') ? 'an Excel workbook' : format}`,
  );
}
