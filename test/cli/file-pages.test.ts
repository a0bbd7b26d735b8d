/** The pages on files show what the commands print. `…` stands for any further lines. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CLI, scratchFolder } from '../support/command.js';

const { folder } = scratchFolder();

test.for(['formats.md', 'output.md', 'questions.md'])('the samples in %s', (page) => {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  const samples = [...text.matchAll(/^\$ (.*)\n((?:(?!\$ |```).*\n)*)/gm)];
  expect(samples.length).toBeGreaterThan(3);
  for (const [, command, shown] of samples) {
    const script = `exec 2>&1; ${command.replaceAll('lsf-join ', '"$0" "$1" ')}`;
    const { stdout } = spawnSync('sh', ['-c', script, process.execPath, CLI], {
      cwd: folder,
      encoding: 'utf8',
    });
    const [start, rest] = shown.split('…\n');
    expect(rest === undefined ? stdout : stdout.slice(0, start.length), command).toBe(start);
  }
});
