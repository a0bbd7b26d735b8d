/** All commands and flags. A command's file imports its work only when it runs, to keep start-up short. */
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { usageLine } from '../output/failure.js';
import { addEvaluateCommand } from './evaluate.js';
import { addGenerateCommand } from './generate.js';
import { formatHelp, setGuide } from './help.js';
import { addJoinCommand } from './join.js';
import { addKafkaCommands } from './kafka.js';
import { addMatchCommand } from './match.js';
import { addPlanCommand } from './plan.js';
import { addWatchCommand } from './watch.js';

const { version } = createRequire(import.meta.url)('#package') as { version: string };

export function createProgram(): Command {
  const program = new Command('lsf-join')
    .description(
      'Find similar nodes in a bipartite graph, such as items by who bought them, and keep the answer current.',
    )
    .version(version)
    .configureHelp({ formatHelp })
    .configureOutput({ outputError: (message, write) => write(usageLine(message)) })
    .exitOverride();
  setGuide(program, {
    examples: {
      "Save each item's ten most similar items":
        'lsf-join join ratings.csv --node-column item --top-k 10 -o similar.csv',
      'Look them up over HTTP': 'lsf-join watch ratings.csv --node-column item --top-k 10 --port 8080',
    },
    note: 'Each command has its own --help.',
  });
  addJoinCommand(program);
  addWatchCommand(program);
  addMatchCommand(program);
  addPlanCommand(program);
  addEvaluateCommand(program);
  addGenerateCommand(program);
  addKafkaCommands(program);
  return program;
}
