import type { Command } from 'commander';
import { addInputFlags, COLUMN_FLAGS, GRAPH_ARGUMENT } from '../flags/files.js';
import {
  addOneOffFlags,
  addQueryFlags,
  addStrategyFlags,
  addThreadsFlag,
  addWindowFlag,
  RESULT_FLAGS,
} from '../flags/search.js';
import { setGuide } from './help.js';

export const SPLIT_FLAG = [
  '--split <groups>',
  'lsf: spread each bucket over a grid of this many groups, 3 or more',
] as const;

export function addPlanCommand(program: Command): void {
  const command = program
    .command('plan')
    .summary('Estimate the time and memory of a join, without running it.')
    .description('Estimate recall, time, memory and load for each strategy, and show which one auto takes.')
    .option('--nodes <count>', 'project to a graph of this many nodes, of which the file is a uniform sample')
    .action(async (files: string[], flags: unknown) => {
      const { planFiles } = await import('../actions/plan.js');
      await planFiles(files, flags);
    });
  setGuide(command, {
    examples: {
      'See what a join would cost': 'lsf-join plan follows.csv --threshold 0.3',
      'Size a Kafka job from a sample of its graph':
        'lsf-join plan sample.csv --top-k 10 --nodes 50000000 --partitions 256',
    },
    common: { ...RESULT_FLAGS, ...COLUMN_FLAGS, 'What size to plan for:': ['--nodes', '--partitions'] },
  });
  addStudyFlags(command);
}

/** What `plan` and `evaluate` share. */
export function addStudyFlags(command: Command): void {
  command
    .argument(...GRAPH_ARGUMENT)
    .option('--partitions <count>', 'join partitions to predict the load for (default: 10)')
    .option(...SPLIT_FLAG)
    .option('--json', 'print the report as JSON')
    .option('--quiet', 'no progress bar and no note on how the files were read');
  addQueryFlags(command);
  addOneOffFlags(command);
  addWindowFlag(command);
  addStrategyFlags(command);
  addThreadsFlag(command);
  addInputFlags(command);
}
