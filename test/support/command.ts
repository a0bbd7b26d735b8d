/** Runs the built command as a user would. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

/** TESTED_COMMAND names another build's, to see that a test fails on it. */
export const CLI =
  process.env.TESTED_COMMAND ?? fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));

/** Starts the command. `finished` resolves to `{code, signal, stdout, stderr}`. */
export function start(args, { env } = {}) {
  const child = spawn(process.execPath, [CLI, ...args.map(String)], { env: { ...process.env, ...env } });
  const [stdout, stderr] = [[], []];
  child.stdout.on('data', (chunk) => stdout.push(chunk));
  child.stderr.on('data', (chunk) => stderr.push(chunk));
  // A command that refuses its input stops reading it.
  child.stdin.on('error', () => {});
  const text = (chunks) => Buffer.concat(chunks).toString();
  const finished = once(child, 'close').then(([code, signal]) => ({
    code,
    signal,
    stdout: text(stdout),
    stderr: text(stderr),
  }));
  return { child, finished };
}

export function run(args, { input = '', env } = {}) {
  const { child, finished } = start(args, { env });
  child.stdin.end(input);
  return finished;
}

/** A folder that lasts for one suite. `file(name)` is a path in it, written when content is given. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'lsf-join-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const file = (name, content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  return { folder, file };
}
