import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../schemas/errors.js';
import type { OutputFormat, OutputOptions } from '../../schemas/options/files.js';
import { checkTarget, type Target } from './output-target.js';
import { findInput } from './parts.js';
import { causeOf, codeOf } from './system-error.js';

export interface Sink {
  readonly format: OutputFormat;
  /** Await each write: that is the back-pressure. After that, the bytes may be reused. */
  write(bytes: Uint8Array | string): Promise<void>;
}

/**
 * Runs `write` with a sink on standard output or `options.output`. The target is checked first,
 * and may not be one of `inputs`. A file takes its name only if `write` succeeds.
 */
export async function withOutput<Result>(
  options: OutputOptions & { readonly allowsParquet?: boolean },
  inputs: readonly string[],
  write: (sink: Sink) => Promise<Result>,
): Promise<Result> {
  const path = options.output ?? '';
  const format = options.outputFormat ?? formatNamedBy(path);
  refuseMisnamed(path, format, options.allowsParquet ?? false);
  const target = checkTarget(options.output, existsSync(path) ? await filesOf(inputs) : inputs);
  if (format === 'parquet' && target.name === 'standard output' && process.stdout.isTTY) {
    throw new InputError('Parquet is not for a terminal; name a file with -o');
  }
  const writer = new Writer(target, /\.gz$/i.test(path) ? await gzipMembers() : undefined);
  try {
    const result = await write({ format, write: (bytes) => writer.write(bytes) });
    await writer.commit();
    return result;
  } catch (error) {
    target.abandon();
    throw error;
  }
}

/** A file's name must not promise what its bytes are not. */
function refuseMisnamed(path: string, format: OutputFormat, allowsParquet: boolean): void {
  const refuse = (cause: string) => new InputError(`cannot write ${path}: ${cause}`);
  const unwritten = /\.(xlsx?|zip|bz2|xz|zst|npz|arrow|feather)$/i.exec(path)?.[0];
  const namesParquet = formatNamedBy(path) === 'parquet';
  if (unwritten) throw refuse(`output is text${allowsParquet ? ', Parquet' : ''} or .gz, never ${unwritten}`);
  if (namesParquet && !allowsParquet) throw refuse('this output is text or .gz, never .parquet');
  if (namesParquet && format !== 'parquet')
    throw refuse(`the name says Parquet, but the format is ${format}`);
  if (format === 'parquet' && /\.gz$/i.test(path)) throw refuse('Parquet is compressed already');
}

/** The reader reports an input that cannot be found. */
async function filesOf(inputs: readonly string[]): Promise<string[]> {
  const found = await Promise.allSettled(inputs.map(findInput));
  return found.flatMap((input) => (input.status === 'fulfilled' ? input.value.paths : []));
}

function formatNamedBy(path: string): OutputFormat {
  if (/\.(parquet|pq)(\.gz)?$/i.test(path)) return 'parquet';
  if (/\.(jsonl?|ndjson)(\.gz)?$/i.test(path)) return 'jsonl';
  return /\.tsv(\.gz)?$/i.test(path) ? 'tsv' : 'csv';
}

type Compress = (bytes: Uint8Array) => Promise<Uint8Array>;

/** Each megabyte is a gzip member of its own, which every gzip reader joins up again. */
async function gzipMembers(): Promise<Compress> {
  const [{ gzip }, { promisify }] = await Promise.all([import('node:zlib'), import('node:util')]);
  return (bytes) => promisify(gzip)(bytes, { level: 4, chunkSize: GATHERED_BYTES });
}

const GATHERED_BYTES = 2 ** 20;
const LONG_PIECE_BYTES = 2 ** 16;

class Writer {
  private stream?: Writable;
  /** One buffer fills while the other is written. Fresh ones would cost more than the copy. */
  private gathered = Buffer.allocUnsafe(GATHERED_BYTES);
  private spare = Buffer.allocUnsafe(GATHERED_BYTES);
  private gatheredBytes = 0;
  private inFlight: Promise<void> = Promise.resolve();
  /** Writing behind takes a copy and another thread. Beside a join's two, that pays only on a further core. */
  private readonly hasSpareCore = availableParallelism() > 2;

  constructor(
    private readonly target: Target,
    private readonly compress?: Compress,
  ) {}

  /**
   * A reader of a pipe gets each write at once. A file's are gathered and written behind the
   * caller's back; until the first megabyte it does not exist, and a signal ends the process at once.
   */
  async write(bytes: Uint8Array | string): Promise<void> {
    const piece = typeof bytes === 'string' ? Buffer.from(bytes) : bytes;
    const { writeHidden } = this.target;
    if (writeHidden === undefined) return this.send(piece);
    if (piece.length >= LONG_PIECE_BYTES && this.stream && !this.compress && !this.hasSpareCore)
      return this.writeAtOnce(piece, writeHidden);
    for (let start = 0; start < piece.length;) {
      const part = piece.subarray(start, start + GATHERED_BYTES - this.gatheredBytes);
      this.gathered.set(part, this.gatheredBytes);
      start += part.length;
      if ((this.gatheredBytes += part.length) === GATHERED_BYTES) await this.flush();
    }
  }

  async commit(): Promise<void> {
    if (this.gatheredBytes > 0 || !this.stream) await this.flush();
    await this.inFlight;
    await this.target.commit(this.opened()).catch((error: unknown) => this.fail(error));
  }

  private async writeAtOnce(piece: Uint8Array, write: (bytes: Uint8Array) => void): Promise<void> {
    await this.inFlight;
    try {
      write(this.gathered.subarray(0, this.gatheredBytes));
      this.gatheredBytes = 0;
      write(piece);
    } catch (error) {
      this.fail(error);
    }
    // So that a signal is heard.
    await setImmediate();
  }

  /** Starts to write what has been gathered, and returns once the write before it is done. */
  private flush(): Promise<void> {
    const previous = this.inFlight;
    this.inFlight = this.send(this.gathered.subarray(0, this.gatheredBytes), previous);
    [this.gathered, this.spare, this.gatheredBytes] = [this.spare, this.gathered, 0];
    // The next flush, or the commit, reports a failure.
    this.inFlight.catch(() => {});
    return previous;
  }

  private async send(piece: Uint8Array, previous?: Promise<void>): Promise<void> {
    const stream = this.opened();
    const bytes = this.compress ? await this.compress(piece) : piece;
    await previous;
    await new Promise<void>((resolve, reject) => {
      stream.write(bytes, (error) => (error ? reject(stream.errored ?? error) : resolve()));
    }).catch((error: unknown) => this.fail(error));
  }

  private opened(): Writable {
    try {
      // Later errors arrive through the writes' callbacks.
      return (this.stream ??= this.target.open().on('error', () => {}));
    } catch (error) {
      return this.fail(error);
    }
  }

  private fail(error: unknown): never {
    if (codeOf(error) === 'EPIPE') throw error;
    throw new Error(`cannot write ${this.target.name}: ${causeOf(error)}`, { cause: error });
  }
}
