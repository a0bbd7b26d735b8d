import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addCommands } from './commands/index.js';
import { reportFailure, usageLine } from './output/failure.js';

const { version } = createRequire(import.meta.url)('#package') as { version: string };

const EXAMPLE = `
Example:
  lsf-join join follows.csv --top-k 10 -o similar.csv

Each command has its own --help.`;

const program = new Command('lsf-join')
  .description('Find similar nodes in a bipartite graph, and keep the answer current.')
  .version(version)
  .addHelpText('after', EXAMPLE)
  .configureOutput({ outputError: (message, write) => write(usageLine(message)) })
  .exitOverride();

addCommands(program);

// Results report a failed write where they are written. This covers the help, as in `--help | head`.
process.stdout.on('error', () => {});

program.parseAsync().catch(reportFailure);
