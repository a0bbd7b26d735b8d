/** The one reader of graph files: bytes → text → rows → numbered edges. */
import type { EdgeColumns } from '../../pipeline/similarity/sets/columns.js';
import { EdgeCollector } from '../../pipeline/similarity/sets/edge-collector.js';
import { RowValues } from '../../pipeline/similarity/sets/value-columns.js';
import { InputError } from '../../schemas/errors.js';
import type { InputOptions } from '../../schemas/options/files.js';
import { type ByteSource, nameOf, openSource, sizeOfInput } from './byte-source.js';
import { openTextReader } from './detect/format.js';
import { Sampler } from './detect/sample.js';
import { type GraphBuilder, type GraphFile, readBothDirections, type TextReader } from './formats/context.js';
import { faultAt, newReport, type ReadReport } from './reading.js';
import { decodeText } from './text/decode.js';
import { countLines } from './text/lines.js';

export { describeReport, type ReadReport } from './reading.js';

/**
 * Reads files, or `-` for stdin, as one graph. `readings` is complete once the batches have ended.
 * `onProgress` gets the share done, from 0 to 1, unless one of the inputs is a pipe.
 */
export function readGraph(
  paths: readonly string[],
  options: InputOptions,
  onProgress?: (done: number) => void,
): { batches: AsyncIterable<EdgeColumns>; readings: ReadReport[] } {
  const readings: ReadReport[] = [];

  async function* batches() {
    if (paths.indexOf('-') !== paths.lastIndexOf('-'))
      throw new InputError('stdin (-) can be read only once');
    // A name that is wrong fails now, not after the files before it.
    const sizes = paths.map((path) => sizeOfInput(path) ?? NaN);
    const total = sizes.reduce((sum, size) => sum + size, 0);
    const edges = new EdgeCollector(new RowValues(options));
    const graph: GraphBuilder = { options, edges, setLines: 0, atEnd: [] };
    let done = 0;
    for (const [at, path] of paths.entries()) {
      const reading = newReport(nameOf(path));
      readings.push(reading);
      for await (const bytesDone of readFile({ graph, reading }, path, sizes[at])) {
        if (total > 0) onProgress?.(Math.min((done + bytesDone) / total, 1));
        yield* graph.edges.takeFull();
      }
      done += sizes[at];
    }
    graph.edges.settle();
    for (const check of graph.atEnd) check();
    readings.at(-1)?.notes.push(...missingValueNotes(graph.edges), ...singletonNotes(graph));
    if (total > 0) onProgress?.(1);
    yield* graph.edges.takeAll();
  }

  return { batches: batches(), readings };
}

const MISSING_VALUES = ['NULL', 'null', '\\N', 'NA', 'N/A', 'n/a', '#N/A', 'NaN', 'nan', 'None', 'undefined'];

/** As a dimension, a mark for a missing value makes all the nodes that lack one similar. Yet `NA` is also Namibia. */
function missingValueNotes({ nodeIds, dimensionIds }: EdgeCollector): string[] {
  const found = MISSING_VALUES.filter((mark) => nodeIds.hasText(mark) || dimensionIds.hasText(mark));
  return found.length === 0 ? [] : [`${found.join(', ')} read as an id, not as a missing value`];
}

const SUSPICIOUS_SINGLETONS = 10;

/** The trace that most misreadings leave: a row's key or time taken for the node, or a whole list for one dimension. */
function singletonNotes({ edges: { nodeIds, edgeCount }, firstNamed }: GraphBuilder): string[] {
  // In a result, one neighbour each is what a matching or a top 1 looks like.
  if (firstNamed?.dimension === 'neighbor') return [];
  if (edgeCount < SUSPICIOUS_SINGLETONS || edgeCount !== nodeIds.count) return [];
  return ['every node has just one dimension, so check the columns, the separator and --format'];
}

/** Adds the file's edges to the graph, pausing now and then with the number of bytes done. */
async function* readFile(file: GraphFile, path: string, size: number): AsyncGenerator<number> {
  const { format, undirected = false } = file.graph.options;
  const source = await openSource(path);
  try {
    if (source.gzip) file.reading.wrapping.push('gzip');
    readBothDirections(file, undirected);
    if (format === 'parquet' || isParquet(source.head)) {
      const { readParquet } = await import('./formats/parquet.js');
      for await (const share of readParquet(file, path, source)) yield share * size;
    } else {
      yield* readText(file, source);
    }
  } finally {
    source.close();
  }
}

/** Text may start with the same four letters, but is not followed by a Thrift field header. */
function isParquet(head: Buffer): boolean {
  return (
    head.toString('latin1', 0, 4) === 'PAR1' && (head.length === 4 || head[4] === 0x15 || head.includes(0))
  );
}

async function* readText(file: GraphFile, source: ByteSource): AsyncGenerator<number> {
  const { blocks, check } = decodeText(source, file.graph.options);
  const sampler = new Sampler();
  const waiting: Buffer[] = [];
  let reader: TextReader | undefined;
  for await (const block of blocks) {
    if ('cause' in block) {
      const before = reader?.linesSeen ?? countLines(Buffer.concat(waiting));
      throw faultAt(file.reading, `line ${before + 1}`, block.cause);
    }
    waiting.push(block);
    if (!reader && !sampler.add(block)) continue;
    reader ??= await openTextReader(file, sampler.take());
    for (const lines of waiting.splice(0)) await reader.read(lines);
    yield source.bytesRead();
  }
  reader ??= await openTextReader(file, sampler.take());
  for (const lines of waiting) await reader.read(lines);
  await reader.end();
  file.reading.wrapping.push(check.assumed ? `${check.encoding} (assumed; see --encoding)` : check.encoding);
}
