/** The manual and the help say what the commands do. */
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { guideOf } from '../../cli/commands/help.js';
import { createProgram } from '../../cli/commands/program.js';
import { commandsOf, FLAG_REFERENCE, flagReference, nameOf } from '../../scripts/flag-reference.js';
import { CLI, scratchFolder } from '../support/command.js';
import { PAGES, ROOT, samplesOf, textOf } from '../support/manual.js';

const { folder, file } = scratchFolder();
cpSync(new URL('examples/dishes.csv', ROOT), file('examples/dishes.csv'));

const untimed = (text) => text.replaceAll(/ in [\d.]+ s: /g, ': ');

test.for([
  ['README.md', 1],
  ['docs/command.md', 4],
  ['docs/formats.md', 4],
  ['docs/live.md', 4],
  ['docs/output.md', 4],
  ['docs/questions.md', 4],
])('the samples in %s print what it shows, where … stands for any further lines', ([page, fewest]) => {
  const samples = samplesOf(page);
  expect(samples.length).toBeGreaterThanOrEqual(fewest);
  for (const { command, shown } of samples) {
    const script = `exec 2>&1; ${command.replaceAll('lsf-join ', '"$0" "$1" ')}`;
    const { stdout } = spawnSync('sh', ['-c', script, process.execPath, CLI], {
      cwd: folder,
      encoding: 'utf8',
    });
    const [start, rest] = untimed(shown).split('…\n');
    expect(untimed(stdout).slice(0, rest === undefined ? undefined : start.length), command).toBe(start);
  }
});

test('the flag reference is current: run `npm run docs:flags` if not', () => {
  expect(readFileSync(FLAG_REFERENCE, 'utf8')).toBe(flagReference());
});

test('every link in the manual leads to a file, and to a heading that it has', () => {
  const anchorsOf = (url) =>
    [...textOf(url).matchAll(/^#+ (.*)/gm)].map(
      ([, title]) =>
        `#${title
          .toLowerCase()
          .replaceAll(/[^\w -]/g, '')
          .replaceAll(' ', '-')}`,
    );
  const links = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) => ({ page, link })),
  );
  const broken = links.filter(({ page, link }) => {
    const url = new URL(link, new URL(page, ROOT));
    return !existsSync(url) || (url.hash !== '' && !anchorsOf(url).includes(url.hash));
  });
  expect(links.length).toBeGreaterThan(100);
  expect(broken).toEqual([]);
});

const COMMANDS = commandsOf(createProgram()).map((command) => [nameOf(command), command]);

test.for(COMMANDS)(
  'the help of %s has examples, then its common flags, and each flag once',
  ([, command]) => {
    const help = command.helpInformation();
    const listed = [...help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => flag);
    const common = Object.values(guideOf(command).common).flat();
    const declared = command.options.filter(({ hidden }) => !hidden).map(({ long }) => long);
    expect(help).toMatch(/\nExamples:\n.*lsf-join .*\n {2}(-\w, )?--/s);
    expect(listed.slice(0, common.length)).toEqual(common);
    expect(listed.toSorted()).toEqual([...declared, '--help'].sort());
  },
);

test.for(COMMANDS)('the examples of %s use flags that it has', ([name, command]) => {
  for (const example of Object.values(guideOf(command).examples)) {
    const [, words] = example.split(`lsf-join ${name} `);
    expect(command.parseOptions(words.split(' ')).unknown, example).toEqual([]);
  }
});
