import type { Command } from 'commander';
import { addInputFlags } from '../flags/files.js';
import {
  addOneOffFlags,
  addQueryFlags,
  addStrategyFlags,
  addThreadsFlag,
  addWindowFlag,
} from '../flags/search.js';

export const SPLIT_FLAG = [
  '--split <groups>',
  'lsf: spread each bucket over a grid of this many groups, 3 or more',
] as const;

const EXAMPLES = `
Examples:
  lsf-join plan follows.csv --threshold 0.3
  lsf-join plan sample.csv --top-k 10 --nodes 50000000 --partitions 256`;

export function addPlanCommand(program: Command): void {
  const command = program
    .command('plan')
    .description('Predict recall, replication, work, memory and load for each strategy, and show the choice.')
    .option('--nodes <count>', 'project to a graph of this many nodes, of which the file is a uniform sample')
    .addHelpText('after', EXAMPLES)
    .action(async (files: string[], flags: unknown) => {
      const { planFiles } = await import('../actions/plan.js');
      await planFiles(files, flags);
    });
  addStudyFlags(command);
}

/** What `plan` and `evaluate` share. */
export function addStudyFlags(command: Command): void {
  command
    .argument('<file...>', 'the graph: edge lists or set files; - is stdin')
    .option('--partitions <count>', 'join partitions to predict the load for (default: 10)')
    .option(...SPLIT_FLAG)
    .option('--json', 'print the figures as JSON')
    .option('--quiet', 'no progress bar and no note on how the files were read');
  addQueryFlags(command);
  addOneOffFlags(command);
  addWindowFlag(command);
  addStrategyFlags(command);
  addThreadsFlag(command);
  addInputFlags(command);
}
