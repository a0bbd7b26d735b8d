/** Reads one file, by the format that its first bytes show. A binary format's code loads only when one comes. */
import { type ByteSource, openSource } from './byte-source.js';
import { openTextReader } from './detect/format.js';
import { Sampler } from './detect/sample.js';
import { type GraphFile, readBothDirections, type TextReader } from './formats/context.js';
import { faultAt } from './reading.js';
import { decodeText } from './text/decode.js';
import { countLines } from './text/lines.js';

/** Yields the share done every so often. */
type BinaryReader = (file: GraphFile, source: ByteSource) => AsyncGenerator<number>;

/** Adds the file's edges to the graph, pausing now and then with the number of bytes done. */
export async function* readFile(file: GraphFile, path: string, size: number): AsyncGenerator<number> {
  const { format, undirected = false } = file.graph.options;
  const source = await openSource(path);
  try {
    if (source.gzip) file.reading.wrapping.push('gzip');
    readBothDirections(file, undirected);
    const read = await binaryReaderOf(source.head, format === 'parquet');
    if (read === undefined) {
      yield* readText(file, source);
      return;
    }
    file.reading.unit = 'row';
    for await (const share of read(file, source)) yield share * size;
  } finally {
    source.close();
  }
}

async function binaryReaderOf(head: Buffer, toldParquet: boolean): Promise<BinaryReader | undefined> {
  const start = head.toString('latin1', 0, 8);
  // Text may start with the same four letters, but is not followed by a Thrift field header.
  const isParquet = start.startsWith('PAR1') && (head.length === 4 || head[4] === 0x15 || head.includes(0));
  if (toldParquet || isParquet) return (await import('./binary/parquet.js')).readParquet;
  if (start === 'ARROW1\0\0' || (start.startsWith('\xff\xff\xff\xff') && start.endsWith('\0'))) {
    return (await import('./binary/arrow.js')).readArrow;
  }
  return start.startsWith('PK\x03\x04') ? (await import('./binary/archive.js')).readArchive : undefined;
}

async function* readText(file: GraphFile, source: ByteSource): AsyncGenerator<number> {
  const { blocks, check } = decodeText(source, file.graph.options);
  file.graph.obeyed.add('encoding');
  const sampler = new Sampler();
  const waiting: Buffer[] = [];
  let reader: TextReader | undefined;
  for await (const block of blocks) {
    if ('cause' in block) {
      const before = reader?.linesSeen ?? countLines(Buffer.concat(waiting));
      throw faultAt(file.reading, before + 1, block.cause);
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
  if (check.assumed) file.reading.assumedEncoding = check.encoding;
  else file.reading.wrapping.push(check.encoding);
}
