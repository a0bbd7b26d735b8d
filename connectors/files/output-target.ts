/** Where output goes. A file appears under its name whole or not at all. */
import {
  accessSync,
  chmodSync,
  constants,
  createWriteStream,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type BigIntStats,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { InputError } from '../../schemas/errors.js';
import { causeOf } from './system-error.js';

export interface Target {
  readonly name: string;
  open(): Writable;
  /** Only where nobody can see the output before `commit`. It writes in this thread, once the stream is open and idle. */
  readonly writeHidden?: (bytes: Uint8Array) => void;
  commit(stream: Writable): Promise<void>;
  abandon(): void;
}

/** Finds out, before any work, whether the output can be written. */
export function checkTarget(path: string | undefined, inputs: readonly string[]): Target {
  if (path === undefined || path === '-') return descriptor('standard output', 1);
  try {
    const existing = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (existing?.isDirectory() || path.endsWith('/')) throw new Error('it is a folder');
    if (existing?.isFile() && inputs.some((input) => isSameFile(existing, input === '-' ? 0 : input))) {
      throw new Error('it is also an input, and would be overwritten');
    }
    // Such as /dev/stdout, where replacing the file would undo the shell's `>>`.
    const stream = /^\/dev\/(?:(stdout|fd\/1)|stderr|fd\/2)$/.exec(path);
    if (stream) return descriptor(path, stream.at(1) ? 1 : 2);
    if (existing) accessSync(path, constants.W_OK);
    if (existing && !existing.isFile()) return device(path);
    return replacement(path, existing && Number(existing.mode & 0o777n));
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${causeOf(error)}`);
  }
}

function isSameFile(file: BigIntStats, other: string | number): boolean {
  try {
    const options = { bigint: true } as const;
    const { dev, ino } = typeof other === 'number' ? fstatSync(other, options) : statSync(other, options);
    return dev === file.dev && ino === file.ino;
  } catch {
    // The reader reports an input that cannot be opened.
    return false;
  }
}

function descriptor(name: string, fd: 1 | 2): Target {
  // On a file, process.stdout ignores a short write, which is how a full disk first shows.
  const open = () =>
    fstatSync(fd).isFile()
      ? createWriteStream('', { fd, autoClose: false })
      : process[fd === 1 ? 'stdout' : 'stderr'];
  return { name, open, commit: () => Promise.resolve(), abandon() {} };
}

/** A FIFO or a device, which is written in place. */
function device(path: string): Target {
  let opened: Writable | undefined;
  return {
    name: path,
    open: () => (opened = createWriteStream(path)),
    commit: (stream) => finished(stream.end()),
    abandon: () => opened?.destroy(),
  };
}

let temporaries = 0;

function replacement(name: string, mode: number | undefined): Target {
  const path = followLinks(name);
  const temporary = join(dirname(path), `.lsf-join-${process.pid}-${Date.now()}-${temporaries++}.part`);
  // Asked, not tried: a signal could strand a trial file.
  accessSync(dirname(path), constants.W_OK | constants.X_OK);
  let opened: Writable | undefined;
  let fd = -1;
  return {
    name,
    open() {
      removeAtExit(temporary);
      fd = openSync(temporary, 'wx', mode);
      return (opened = createWriteStream('', { fd }));
    },
    writeHidden: (bytes) => writeFileSync(fd, bytes),
    async commit(stream) {
      await finished(stream.end());
      if (mode !== undefined) chmodSync(temporary, mode);
      renameSync(temporary, path);
      forget(temporary);
    },
    abandon() {
      opened?.destroy();
      rmSync(temporary, { force: true });
      forget(temporary);
    },
  };
}

/** The file that a path leads to, even if that does not exist yet. The caller's `stat` has ruled out a loop. */
function followLinks(path: string): string {
  const folder = realpathSync.native(dirname(path));
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? followLinks(resolve(folder, readlinkSync(path))) : join(folder, basename(path));
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const unfinished = new Set<string>();

function removeAtExit(path: string): void {
  if (unfinished.add(path).size > 1) return;
  process.on('exit', removeUnfinished);
  for (const signal of SIGNALS) process.on(signal, endBySignal);
}

function forget(path: string): void {
  unfinished.delete(path);
  if (unfinished.size > 0) return;
  process.off('exit', removeUnfinished);
  for (const signal of SIGNALS) process.off(signal, endBySignal);
}

function removeUnfinished(): void {
  for (const path of unfinished) {
    rmSync(path, { force: true });
    forget(path);
  }
}

/** Cleans up, then lets the signal do what it would have done. A command with its own handler ends in its own way. */
function endBySignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  removeUnfinished();
  process.kill(process.pid, signal);
}
