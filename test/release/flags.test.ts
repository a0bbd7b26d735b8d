import { beforeAll, expect, test } from 'vitest';
import { describeOnRelease, runOn, withBoth } from './support/builds.js';
import { SCRIPTS } from './support/kafka-runs.js';
import { parseRun, RUNS } from './support/runs.js';

/** `{command, spellings, takesValue, variable}` for each flag in the help of a command, and of those under it. */
async function flagsOf(build, path = []) {
  const { code, stdout } = await runOn(build, [...path, '--help']);
  expect(code).toBe(0);
  const flags = [...stdout.matchAll(/^ {2}((?:-\w, )?--[\w-]+)( <)?(.*(?:\n {3,}.*)*)/gm)].map(
    ([, spellings, value, description]) => ({
      command: path.join(' '),
      spellings: spellings.split(', '),
      takesValue: value !== undefined,
      variable: /env:\s+(\w+)/.exec(description)?.[1],
    }),
  );
  const [, listed = ''] = /^Commands:\n(.*?)(?:\n\n|$(?!\n))/ms.exec(stdout) ?? [];
  for (const [, name] of listed.matchAll(/^ {2}(?!help\b)(\w+)/gm))
    flags.push(...(await flagsOf(build, [...path, name])));
  return flags;
}

/** What a user may have written for a flag. */
const usesOf = ({ command, spellings, takesValue, variable }) =>
  [...spellings, ...(variable ? [variable] : [])].map(
    (name) => `${command} ${name}${takesValue ? ' VALUE' : ''}`,
  );

describeOnRelease("the flags in the release's help", () => {
  let release, today;
  beforeAll(async () => ([release, today] = await withBoth(flagsOf)));

  test('are found, for every command', () => {
    expect(new Set(release.map(({ command }) => command)).size).toBe(16);
    expect(release.flatMap(usesOf)).toContain('kafka load LSF_JOIN_NODE_COLUMN VALUE');
  });

  test("are in today's help, with their short forms and variables", () => {
    const known = new Set(today.flatMap(usesOf));
    expect(release.flatMap(usesOf).filter((use) => !known.has(use))).toEqual([]);
  });

  test('are each in a run that compares the two builds', () => {
    const runs = [...RUNS, ...Object.values(SCRIPTS).flat()].map((line) => parseRun(line).args);
    const isRun = ({ command, spellings }) =>
      runs.some(
        (args) => args.join(' ').startsWith(command) && spellings.some((name) => args.includes(name)),
      );
    // --help has just been run.
    expect(release.filter((flag) => !flag.spellings.includes('--help') && !isRun(flag))).toEqual([]);
  });
});
