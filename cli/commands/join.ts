import type { Command } from 'commander';
import { addInputFlags, addOutputFlags } from '../flags/files.js';
import {
  addOneOffFlags,
  addQueryFlags,
  addReportingFlags,
  addStrategyFlags,
  addThreadsFlag,
  addWindowFlag,
  GROUPS_FLAG,
} from '../flags/search.js';

export function addJoinCommand(program: Command): void {
  const command = program
    .command('join')
    .description("Print all similar pairs, or each node's top k.")
    .argument('<file...>', 'the graph: edge lists or set files; - is stdin')
    .addHelpText('after', '\nExample:\n  lsf-join join follows.csv --top-k 10 -o similar.csv')
    .action(async (files: string[], flags: unknown) => {
      const { joinFiles } = await import('../actions/join.js');
      await joinFiles(files, flags);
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
