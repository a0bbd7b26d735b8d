import type { Command } from 'commander';
import { addInputFlags } from '../flags/files.js';
import { addChangingFlags, addLiveFlags, addQueryFlags, addStrategyFlags } from '../flags/search.js';
import { addServerFlags } from '../flags/server.js';

const EXAMPLE = `
A change is one JSON object a line. A bad line is reported and skipped.
  {"op":"add","node":"a","dimension":"x"}, or the same with "remove"
  {"op":"set","node":"a","dimensions":["x","y"]}
  {"op":"delete","node":"a"}
  {"op":"delete-dimension","dimension":"x"}
Under --window, "add" and "set" carry a "time".

Example:
  tail -f changes.jsonl | lsf-join watch follows.csv --top-k 10`;

export function addWatchCommand(program: Command): void {
  const command = program
    .command('watch')
    .description('Print the result, then read changes on stdin and print how the result changes.')
    .argument('[file...]', 'the starting graph (default: empty)')
    .addHelpText('after', EXAMPLE)
    .action(async (files: string[], flags: unknown) => {
      const { watchChanges } = await import('../actions/watch.js');
      await watchChanges(files, flags);
    });
  addQueryFlags(command);
  addChangingFlags(command, { readsGraph: true });
  addLiveFlags(command);
  addStrategyFlags(command);
  command
    .optionsGroup('Strategy:')
    .option('--threads <count>', 'threads for the starting graph; updates need only one');
  addInputFlags(command);
  addServerFlags(command, 'also answer lookups, even after stdin ends; 0 is any free port');
  command
    .optionsGroup('Output (JSON Lines):')
    .option('-o, --output <file>', 'write here instead of stdout; the file appears when stdin ends')
    .option('--stats <file>', 'write the figures of the run here, as JSON, when stdin ends')
    .option('--quiet', 'no progress bar and no summary');
}
