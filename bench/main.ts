/** `npm run bench -- [case...]`: Markdown on stdout, progress on stderr. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { LONG, PARTS, QUICK, type Entry } from './catalog.js';
import { progress, Skipped, type Context } from './support/context.js';
import { PEER_NAMES } from './support/peers.js';
import { describeMachine, duration, paragraphs } from './support/report.js';

type Settings = Omit<Context, 'folder'>;

const ALL = [...QUICK, ...LONG, ...PARTS];
const CHOICES = new Map([
  ...Object.entries({ quick: QUICK, long: LONG }),
  ...ALL.map((entry): [string, Entry[]] => [entry.name, [entry]]),
]);

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

function peerList(text: string): readonly string[] {
  if (text === 'all') return PEER_NAMES;
  const names = text === 'none' ? [] : text.split(',');
  if (names.every((name) => PEER_NAMES.some((known) => known === name))) return names;
  throw new InvalidArgumentError(`The peers are ${PEER_NAMES.join(', ')}.`);
}

/** A case that fails says so in its place, and the others still run. */
async function report({ name, run }: Entry, settings: Settings): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'lsf-join-bench-'));
  const clear = () => rmSync(folder, { recursive: true, force: true });
  process.once('exit', clear);
  const began = performance.now();
  console.error(name);
  try {
    return await run({ ...settings, folder });
  } catch (error) {
    if (error instanceof Skipped) return `Skipped: ${error.message}.`;
    console.error(error);
    process.exitCode = 1;
    return `**Failed**: ${error instanceof Error ? error.message : String(error)}`;
  } finally {
    process.off('exit', clear);
    clear();
    progress(`took ${duration((performance.now() - began) / 1000)}`);
  }
}

async function bench(names: readonly string[], settings: Settings): Promise<void> {
  // Exit handlers end the programs being measured, which a signal to this group does not reach.
  process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));
  const command = ['npm run bench', ...(process.argv.length > 2 ? ['--'] : []), ...process.argv.slice(2)];
  const scaled = settings.scale === 1 ? '' : 'Inputs are scaled: the targets are meant for full size.';
  console.log(paragraphs(`\`${command.join(' ')}\` on ${describeMachine()}`, scaled));
  for (const entry of new Set(names.flatMap((name) => CHOICES.get(name) ?? []))) {
    console.log(`\n### ${entry.title}\n\n${await report(entry, settings)}`);
  }
}

const listed = (entries: readonly Entry[]) =>
  entries.map(({ name, title }) => `  ${name.padEnd(18)}${title}`);

await new Command('npm run bench --')
  .addArgument(new Argument('[case...]').choices([...CHOICES.keys()]).default(['quick']))
  .option('--peers <names>', `all, none, or some of ${PEER_NAMES.join(',')}`, peerList)
  .option('--repeats <count>', 'most runs behind a median', positive, 3)
  .option('--limit <seconds>', "time for one run of a peer (default: the case's own)", positive)
  .option('--scale <share>', 'shrink the inputs, to try a case out', positive, 1)
  .addHelpText(
    'after',
    [
      '',
      'quick (the default):',
      ...listed(QUICK),
      '',
      'long:',
      ...listed(LONG),
      '',
      'parts:',
      ...listed(PARTS),
    ].join('\n'),
  )
  .action(bench)
  .parseAsync();
