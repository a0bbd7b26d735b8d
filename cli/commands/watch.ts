import type { Command } from 'commander';
import { addInputFlags, COLUMN_FLAGS } from '../flags/files.js';
import {
  addChangingFlags,
  addLiveFlags,
  addQueryFlags,
  addStrategyFlags,
  RESULT_FLAGS,
} from '../flags/search.js';
import { addServerFlags } from '../flags/server.js';
import { setGuide } from './help.js';

const CHANGES = `A change is a JSON object on one line. A bad line is reported and skipped.
  {"op":"add","node":"a","dimension":"x"}, or the same with "remove"
  {"op":"set","node":"a","dimensions":["x","y"]}
  {"op":"delete","node":"a"}
  {"op":"delete-dimension","dimension":"x"}
Under --window, "add" and "set" carry a "time".`;

export function addWatchCommand(program: Command): void {
  const command = program
    .command('watch')
    .summary('Keep a result current as changes arrive on stdin.')
    .description('Print the result, then read changes on stdin and print how the result changes.')
    .argument('[file...]', 'the starting graph: files, folders or globs (default: empty)')
    .action(async (files: string[], flags: unknown) => {
      const { watchChanges } = await import('../actions/watch.js');
      await watchChanges(files, flags);
    });
  setGuide(command, {
    examples: {
      'Follow a log of changes': 'tail -f changes.jsonl | lsf-join watch follows.csv --top-k 10',
      'Answer GET /neighbors/ID over HTTP': 'lsf-join watch follows.csv --top-k 10 --port 8080 > /dev/null',
    },
    note: CHANGES,
    common: { ...RESULT_FLAGS, ...COLUMN_FLAGS, 'Where to serve:': ['--port'] },
  });
  addQueryFlags(command);
  addChangingFlags(command, { readsGraph: true });
  addLiveFlags(command);
  addStrategyFlags(command);
  command
    .optionsGroup('Strategy:')
    .option('--threads <count>', 'threads for the starting graph; updates need only one');
  addInputFlags(command);
  addServerFlags(command, 'answer lookups on this port, even after stdin ends; 0 is any free port');
  command
    .optionsGroup('Output:')
    .option(
      '-o, --output <file>',
      'write the JSON Lines here instead of stdout; the file appears when stdin ends',
    )
    .option('--stats <file>', "write the run's statistics here, as JSON, when stdin ends")
    .option('--quiet', 'no progress bar and no summary; warnings still show');
}
