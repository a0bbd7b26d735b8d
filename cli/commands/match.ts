import type { Command } from 'commander';
import { addInputFlags, addOutputFlags, COLUMN_FLAGS, GRAPH_ARGUMENT } from '../flags/files.js';
import {
  addOneOffFlags,
  addQueryFlags,
  addReportingFlags,
  addStrategyFlags,
  addThreadsFlag,
  addWindowFlag,
} from '../flags/search.js';
import { setGuide } from './help.js';

export function addMatchCommand(program: Command): void {
  const command = program
    .command('match')
    .summary('Find pairs in rounds, where each node has one partner.')
    .description(
      'Print the similar pairs of a graph in which each node has about one partner. ' +
        'Each round of LSF leaves out the nodes that earlier rounds have paired.',
    )
    .argument(...GRAPH_ARGUMENT)
    .option('--rounds <count>', 'rounds that share the iterations (default: 3)')
    .action(async (files: string[], flags: unknown) => {
      const { matchFiles } = await import('../actions/join.js');
      await matchFiles(files, flags);
    });
  setGuide(command, {
    examples: {
      "Find each account's double": 'lsf-join match accounts.csv --threshold 0.5 --recall 0.99',
    },
    common: {
      'What to find:': ['--threshold', '--recall', '--rounds'],
      ...COLUMN_FLAGS,
      'Where to write:': ['--output'],
    },
  });
  addQueryFlags(command);
  addOneOffFlags(command);
  addWindowFlag(command);
  addStrategyFlags(command);
  for (const option of command.options) {
    // Accepted, so that top-k and the exact strategy are refused with a reason.
    if (option.long === '--top-k' || option.long === '--strategy') option.hideHelp();
    option.description = option.description.replace(' without --top-k', '');
  }
  addThreadsFlag(command);
  addInputFlags(command);
  addOutputFlags(command);
  addReportingFlags(command);
}
