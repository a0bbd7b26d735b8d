import type { Command } from 'commander';
import { addInputFlags, addOutputFlags, COLUMN_FLAGS, GRAPH_ARGUMENT } from '../flags/files.js';
import {
  addOneOffFlags,
  addQueryFlags,
  addReportingFlags,
  addStrategyFlags,
  addThreadsFlag,
  addWindowFlag,
  GROUPS_FLAG,
  RESULT_FLAGS,
} from '../flags/search.js';
import { setGuide } from './help.js';

export function addJoinCommand(program: Command): void {
  const command = program
    .command('join')
    .description("Print all similar pairs, or each node's top k.")
    .argument(...GRAPH_ARGUMENT)
    .action(async (files: string[], flags: unknown) => {
      const { joinFiles } = await import('../actions/join.js');
      await joinFiles(files, flags);
    });
  setGuide(command, {
    examples: {
      "Save each item's ten most similar items":
        'lsf-join join ratings.csv --node-column item --top-k 10 -o similar.csv',
      'Print all pairs with a Jaccard similarity of 0.5 or more':
        'lsf-join join follows.csv --measure jaccard --threshold 0.5',
      'Find the closest name in another id,name file':
        'lsf-join join ours.csv --against theirs.csv --tokens char:3 --top-k 1',
    },
    common: { ...RESULT_FLAGS, ...COLUMN_FLAGS, 'Where to write:': ['--output'] },
  });
  addQueryFlags(command);
  addOneOffFlags(command, { makesGroups: true });
  addWindowFlag(command);
  addStrategyFlags(command);
  addThreadsFlag(command);
  addInputFlags(command);
  addOutputFlags(command);
  command.option(...GROUPS_FLAG);
  addReportingFlags(command);
}
