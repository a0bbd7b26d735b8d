import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { TODAY } from '../../bench/support/release.js';
import { describeOnRelease, RELEASE, withBoth } from './support/builds.js';
import { FILES } from './support/inputs.js';
import { folderWith } from './support/outcome.js';

const PROGRAM = readFileSync(new URL('support/program.ts', import.meta.url), 'utf8');
const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** tsc reports on stdout, which a failure would otherwise hide. */
const node = (cwd, ...args) =>
  promisify(execFile)(process.execPath, args, { cwd }).catch(({ stdout, stderr }) =>
    expect.fail(stdout + stderr),
  );

/** `npm test` builds no declarations, and other tests are reading dist/. So they go into a copy of the package. */
async function installToday(folder) {
  mkdirSync(folder);
  for (const name of ['package.json', 'dist'])
    cpSync(join(TODAY, name), join(folder, name), { recursive: true });
  for (const name of ['node_modules', 'schemas']) symlinkSync(join(TODAY, name), join(folder, name));
  await node(
    TODAY,
    TSC,
    '--project',
    'tsconfig.types.json',
    '--noCheck',
    '--outDir',
    join(folder, 'dist/types'),
  );
}

async function printedWith(build) {
  const folder = folderWith({ ...FILES, 'package.json': '{ "type": "module" }', 'program.ts': PROGRAM });
  const installed = join(folder, 'node_modules/lsf-join');
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(join(TODAY, 'node_modules/@types'), join(folder, 'node_modules/@types'));
  if (build === TODAY) await installToday(installed);
  else symlinkSync(build, installed);
  const settings = '--strict --noUnusedLocals --skipLibCheck --target es2022 --module nodenext --types node';
  await node(folder, TSC, ...settings.split(' '), 'program.ts');
  const { stdout, stderr } = await node(folder, 'program.js');
  return {
    lines: stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
    stderr,
  };
}

const namesIn = (source, lists) =>
  [...source.matchAll(lists)].flatMap(([, list]) => list.match(/\b(?!type\b)\w+/g)).sort();

describeOnRelease('a program written against the release', () => {
  test('compiles under strict, and prints the same', async () => {
    const [release, today] = await withBoth(printedWith);
    expect(release.lines.length).toBeGreaterThan(40);
    expect(today).toEqual(release);
  });

  // --noUnusedLocals sees to it that what is imported is used.
  test('uses every export', () => {
    const declarations = readFileSync(join(RELEASE, 'dist/types/index.d.ts'), 'utf8');
    expect(namesIn(PROGRAM, /^import {([^}]*)} from 'lsf-join'/gm)).toEqual(
      namesIn(declarations, /^export (?:type )?{([^}]*)}/gm),
    );
  });

  test('finds each Avro schema under its name, unchanged', async () => {
    const names = readdirSync(join(RELEASE, 'schemas/avro'));
    const [release, today] = await withBoth((build) => {
      const { resolve } = createRequire(join(build, 'package.json'));
      return names.map((name) => readFileSync(resolve(`lsf-join/schemas/${name}`), 'utf8'));
    });
    expect(release).toHaveLength(11);
    expect(today).toEqual(release);
  });
});
