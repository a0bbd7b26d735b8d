import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { withOutput } from '../../../connectors/files/output.js';
import { CLI, scratchFolder, start } from '../../support/command.js';

const scratch = scratchFolder();
let folder;
beforeEach(() => void (folder = mkdtempSync(join(scratch.folder, 'case-'))));

function path(name, content) {
  if (content !== undefined) writeFileSync(join(folder, name), content);
  return join(folder, name);
}
const write = (output, text, inputs = []) => withOutput({ output }, inputs, (sink) => sink.write(text));
const textAt = (name) => readFileSync(path(name), 'utf8');
const shell = (script) =>
  spawnSync('sh', ['-c', script, process.execPath, CLI], { cwd: folder, encoding: 'utf8' });
const ENDLESS = ['generate', 'skewed', '--nodes', 1e9];

test.each([
  ['out.csv', undefined, 'csv'],
  ['out.tsv.gz', undefined, 'tsv'],
  ['out.JSONL.gz', undefined, 'jsonl'],
  ['out.ndjson', undefined, 'jsonl'],
  ['out.csv', 'jsonl', 'jsonl'],
])('%s with format %s is %s', async (name, outputFormat, format) => {
  expect(await withOutput({ output: path(name), outputFormat }, [], async (sink) => sink.format)).toBe(
    format,
  );
});

test.each([0, 300_000])('%i lines come back from gzip in order', async (count) => {
  const lines = Array.from({ length: count }, (_, at) => `row ${at}\n`);
  await withOutput({ output: path('out.gz') }, [], async (sink) => {
    for (let at = 0; at < count; at += 1000) await sink.write(lines.slice(at, at + 1000).join(''));
  });
  expect(gunzipSync(readFileSync(path('out.gz'))).toString()).toBe(lines.join(''));
});

test('a failed run leaves the old file, and nothing else', async () => {
  const failing = withOutput({ output: path('out', 'old') }, [], async (sink) => {
    await sink.write(Buffer.alloc(3 * 2 ** 20));
    throw new Error('broken');
  });
  await expect(failing).rejects.toThrow('broken');
  expect([readdirSync(folder), textAt('out')]).toEqual([['out'], 'old']);
});

test.each(['SIGINT', 'SIGTERM'])('so does a run ended by %s', async (signal) => {
  const { child, finished } = start([...ENDLESS, '-o', path('out', 'old')]);
  const begun = () => readdirSync(folder).some((name) => statSync(path(name)).size > 3);
  await vi.waitFor(() => expect(begun()).toBe(true), { timeout: 60_000 }).finally(() => child.kill(signal));
  expect((await finished).signal).toBe(signal);
  expect([readdirSync(folder), textAt('out')]).toEqual([['out'], 'old']);
});

test('the folder is untouched until there is output, so an early signal has nothing to strand', async () => {
  utimesSync(folder, 1000, 1000);
  const modified = await withOutput({ output: path('out') }, [], async () => statSync(folder).mtimeMs);
  expect(modified).toBe(1_000_000);
});

test('a folder that vanishes during the work is reported under the name asked for', async () => {
  const writing = withOutput({ output: path('out') }, [], async () => rmSync(folder, { recursive: true }));
  await expect(writing).rejects.toThrow(`cannot write ${path('out')}: no such file or directory`);
});

test('a replaced file keeps its permissions', async () => {
  chmodSync(path('out', 'old'), 0o600);
  await write(path('out'), 'new');
  expect([textAt('out'), statSync(path('out')).mode & 0o777]).toEqual(['new', 0o600]);
});

test('a symbolic link is written through, even to a file that is not there yet', async () => {
  symlinkSync('real', path('link'));
  await write(path('link'), 'first');
  await write(path('link'), 'second');
  expect([lstatSync(path('link')).isSymbolicLink(), textAt('real')]).toEqual([true, 'second']);
});

test('a FIFO is written in place', async () => {
  execFileSync('mkfifo', [path('fifo')]);
  const [received] = await Promise.all([readFile(path('fifo'), 'utf8'), write(path('fifo'), 'through')]);
  expect([received, statSync(path('fifo')).isFIFO()]).toEqual(['through', true]);
});

describe('before any work, it refuses', () => {
  const refuses = async (output, inputs, message) => {
    const work = vi.fn();
    await expect(withOutput({ output }, inputs, work)).rejects.toThrow(message);
    expect(work).not.toHaveBeenCalled();
  };

  test('an input, under any of its names', async () => {
    symlinkSync(path('in', 'a,b'), path('soft'));
    linkSync(path('in'), path('hard'));
    for (const name of ['in', 'soft', 'hard']) await refuses(path(name), [path('in')], /also an input/);
  });

  test('the file that stdin comes from', () => {
    path('in', 'a,b\n');
    const { status, stderr } = shell('"$0" "$1" join - -o in < in');
    expect([status, textAt('in')]).toEqual([2, 'a,b\n']);
    expect(stderr).toMatch(/also an input/);
  });

  test('a name that promises another format', async () => {
    await refuses(path('out.parquet'), [], /never \.parquet/);
  });

  test('a folder, and a file in a folder that is not there', async () => {
    await refuses(folder, [], /it is a folder/);
    await refuses(path('absent/out'), [], /no such file or directory/);
    await refuses(join(path('file', 'text'), 'out'), [], /not a directory/);
  });
});

test('a reader that has seen enough ends the run quietly', async () => {
  const { child, finished } = start(ENDLESS);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await finished).toMatchObject({ code: 0, stderr: '' });
});

test('/dev/stdout appends where the shell does', () => {
  path('log', 'kept\n');
  shell('"$0" "$1" generate skewed --nodes 1 --degree 2 -o /dev/stdout >> log');
  expect(textAt('log')).toMatch(/^kept\n0\t\d+\n0\t\d+\n$/);
});

test.skipIf(!existsSync('/dev/full'))('a full device gives one line', () => {
  const { status, stderr } = shell('"$0" "$1" generate skewed --nodes 10 > /dev/full');
  expect([status, stderr]).toEqual([1, 'lsf-join: cannot write standard output: no space left on device\n']);
});

test.each(['-o out', '> out'])('a write that is cut short fails, with %s', (target) => {
  const { status, stderr } = shell(`ulimit -f 1; "$0" "$1" generate skewed --nodes 100 ${target}`);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^lsf-join: cannot write .*: file too large\n$/),
  ]);
  expect(readdirSync(folder)).toEqual(target === '> out' ? ['out'] : []);
});

test('a result that is cut short after some megabytes fails, and leaves no file', () => {
  const { status, stderr } = shell(
    'ulimit -f 8000; "$0" "$1" generate skewed --nodes 3000 | "$0" "$1" join - --threshold 0.01 --quiet -o out',
  );
  expect([status, stderr]).toEqual([1, 'lsf-join: cannot write out: file too large\n']);
  expect(readdirSync(folder)).toEqual([]);
});
