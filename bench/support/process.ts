/** Runs a program under GNU time, for its wall time and peak memory, and ends it at a limit. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';

export interface Program {
  readonly command: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** In seconds. */
  readonly limit?: number;
}

export interface Usage {
  readonly seconds: number;
  /** Of all its threads, in user and kernel mode. */
  readonly cpuSeconds: number;
  /** The largest resident size of any one of its processes. */
  readonly peakBytes: number;
  readonly passedLimit: boolean;
}

export interface Running {
  readonly stdin: Writable;
  readonly stdout: Readable;
  /** Rejects if the program fails. */
  readonly finished: Promise<Usage>;
}

// A child's own count of its peak starts from its parent's size, so a small parent has to take it.
const GNU_TIME = process.platform === 'darwin' ? 'gtime' : 'time';

export function start({ command, env, limit }: Program): Running {
  const folder = mkdtempSync(join(tmpdir(), 'lsf-join-usage-'));
  const usageFile = join(folder, 'kilobytes');
  const began = performance.now();
  // In a process group of its own, so that its workers end with it.
  const child = spawn(GNU_TIME, ['-q', '-f', '%M %U %S', '-o', usageFile, ...command], {
    env: { ...process.env, ...env },
    detached: true,
  });
  const clear = () => rmSync(folder, { recursive: true, force: true });
  const kill = () => {
    if (child.pid !== undefined && child.exitCode === null && child.signalCode === null) {
      process.kill(-child.pid, 'SIGKILL');
    }
  };
  const end = () => {
    kill();
    clear();
  };
  process.once('exit', end);
  const timer = limit === undefined ? undefined : setTimeout(kill, limit * 1000);
  // A program that stops reading has failed, and `finished` says why.
  child.stdin.on('error', () => undefined);

  async function finish(): Promise<Usage> {
    try {
      const [errors] = await Promise.all([text(child.stderr), once(child, 'close')]);
      const seconds = (performance.now() - began) / 1000;
      if (limit !== undefined && child.signalCode === 'SIGKILL' && seconds >= limit - 0.1) {
        return { seconds, cpuSeconds: NaN, peakBytes: NaN, passedLimit: true };
      }
      if (child.exitCode !== 0) {
        const lastLine = errors.trim().split('\n').at(-1) ?? '';
        throw new Error(`exit ${child.exitCode ?? String(child.signalCode)}: ${lastLine}`, { cause: errors });
      }
      const [kilobytes, user, system] = readFileSync(usageFile, 'utf8').split(' ').map(Number);
      return { seconds, cpuSeconds: user + system, peakBytes: kilobytes * 1024, passedLimit: false };
    } catch (error) {
      if (child.pid !== undefined) throw error;
      throw new Error(`the benchmarks need GNU time, as \`${GNU_TIME}\` on the path`, { cause: error });
    } finally {
      clearTimeout(timer);
      process.off('exit', end);
      clear();
    }
  }
  return { stdin: child.stdin, stdout: child.stdout, finished: finish() };
}

export async function run(program: Program): Promise<Usage & { readonly stdout: string }> {
  const { stdin, stdout, finished } = start(program);
  stdin.end();
  const [printed, usage] = await Promise.all([text(stdout), finished]);
  return { ...usage, stdout: printed };
}
