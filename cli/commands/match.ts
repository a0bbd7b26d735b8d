import type { Command } from 'commander';
import { addInputFlags, addOutputFlags } from '../flags/files.js';
import {
  addOneOffFlags,
  addQueryFlags,
  addReportingFlags,
  addStrategyFlags,
  addThreadsFlag,
  addWindowFlag,
} from '../flags/search.js';

export function addMatchCommand(program: Command): void {
  const command = program
    .command('match')
    .summary('Find pairs in rounds, where each node has one partner.')
    .description(
      'Print the similar pairs of a graph in which each node has about one partner. ' +
        'Each round of LSF leaves out the nodes that earlier rounds have paired.',
    )
    .argument('<file...>', 'the graph: edge lists or set files; - is stdin')
    .option('--rounds <count>', 'rounds that share the iterations (default: 3)')
    .addHelpText(
      'after',
      '\nExample:\n  lsf-join match accounts.csv --threshold 0.5 --rounds 3 --recall 0.99',
    )
    .action(async (files: string[], flags: unknown) => {
      const { matchFiles } = await import('../actions/join.js');
      await matchFiles(files, flags);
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
