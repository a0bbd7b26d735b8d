/** A file's or stdin's bytes, gunzipped if need be. The content decides, never the name. */
import { createReadStream, fstatSync, readFileSync, statSync } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { InputError } from '../../schemas/errors.js';
import { MAX_UNPACKED_BYTES } from '../../schemas/limits.js';
import { causeOf, codeOf } from './system-error.js';

export interface ByteSource {
  /** For messages. */
  readonly name: string;
  readonly gzip: boolean;
  /** Set if the bytes are those of a regular file, which can be read in any order. */
  readonly seekable?: { readonly path: string; readonly size: number };
  /** The first chunk: at least eight bytes, unless the input or its first line is shorter. */
  readonly head: Buffer;
  /** Every chunk, the first included. */
  readonly chunks: AsyncIterable<Buffer>;
  /** Bytes taken from the file so far, before gunzip. */
  bytesRead(): number;
  close(): void;
}

const CHUNK_BYTES = 2 ** 20;

export const nameOf = (path: string) => (path === '-' ? 'stdin' : path);

/** The size of a regular file; undefined for a pipe. Throws if there is nothing to read under that name. */
export function sizeOfInput(path: string): number | undefined {
  try {
    const stats = path === '-' ? fstatSync(0) : statSync(path);
    if (stats.isDirectory()) throw new Error('it is a folder');
    return stats.isFile() ? stats.size : undefined;
  } catch (error) {
    throw new InputError(`cannot read ${nameOf(path)}: ${causeOf(error)}`);
  }
}

export async function openSource(path: string): Promise<ByteSource> {
  const name = nameOf(path);
  const size = sizeOfInput(path);
  // A file of one chunk is read sooner than a stream is set up.
  const stream = path !== '-' && size !== undefined && size <= CHUNK_BYTES ? undefined : streamOf(path, size);
  let bytesRead = 0;
  async function* counted() {
    for await (const chunk of stream ?? [readFileSync(path)]) {
      bytesRead += chunk.length;
      yield chunk;
    }
  }
  const close = () => void stream?.destroy();
  try {
    const raw = await withHead(explained(name, counted()));
    const gzip = raw.head[0] === 0x1f && raw.head[1] === 0x8b;
    const content = gzip ? await withHead(explained(name, await gunzipped(raw.chunks))) : raw;
    const seekable = path === '-' || gzip || size === undefined ? undefined : { path, size };
    return { name, gzip, seekable, ...content, bytesRead: () => bytesRead, close };
  } catch (error) {
    close();
    throw error;
  }
}

/** For a format that cannot be read from front to back. */
export async function readWhole(source: ByteSource): Promise<Buffer> {
  refuseOversize(source.name, source.seekable?.size ?? 0);
  const chunks = [];
  let length = 0;
  for await (const chunk of source.chunks) {
    refuseOversize(source.name, (length += chunk.length));
    chunks.push(chunk);
  }
  // Unpooled, so that typed arrays can lie over it.
  const whole = Buffer.allocUnsafeSlow(length);
  chunks.reduce((at, chunk) => at + chunk.copy(whole, at), 0);
  return whole;
}

/** `what` is a file's name, and perhaps a part of it. */
export function refuseOversize(what: string, bytes: number, limit = MAX_UNPACKED_BYTES): void {
  if (bytes <= limit) return;
  const shown = limit % 2 ** 30 === 0 ? `${limit / 2 ** 30} GiB` : `${limit / 2 ** 20} MiB`;
  throw new InputError(`${what} unpacks to more than the limit of ${shown}; split it, or write it as CSV`);
}

function streamOf(path: string, size: number | undefined): AsyncIterable<Buffer> & Pick<Readable, 'destroy'> {
  if (path !== '-') return createReadStream(path, { highWaterMark: CHUNK_BYTES });
  if (size === undefined) return process.stdin;
  return createReadStream('', { fd: 0, autoClose: false, highWaterMark: CHUNK_BYTES });
}

async function gunzipped(chunks: AsyncIterable<Buffer>): Promise<AsyncIterable<Buffer>> {
  const { createGunzip } = await import('node:zlib');
  // A failure on either side reaches the reader through the returned stream.
  return pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

async function* explained(name: string, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* chunks;
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (!codeOf(error)?.startsWith('Z_')) throw new InputError(`cannot read ${name}: ${causeOf(error)}`);
    throw new InputError(`${name}: the gzip data is damaged or cut short (${(error as Error).message})`);
  }
}

async function withHead(rest: AsyncGenerator<Buffer>): Promise<Pick<ByteSource, 'head' | 'chunks'>> {
  let head: Buffer = Buffer.alloc(0);
  while (head.length < 8 && !head.includes('\n')) {
    const next = await rest.next();
    if (next.done) break;
    head = head.length === 0 ? next.value : Buffer.concat([head, next.value]);
  }
  async function* chunks() {
    yield head;
    yield* rest;
  }
  return { head, chunks: chunks() };
}
