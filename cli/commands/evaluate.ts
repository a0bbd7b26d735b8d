import type { Command } from 'commander';
import { addStudyFlags } from './plan.js';

const EXAMPLES = `
Examples:
  lsf-join evaluate follows.csv --threshold 0.3 --report recall.html
  lsf-join evaluate follows.csv --top-k 10 --result similar.csv`;

export function addEvaluateCommand(program: Command): void {
  const command = program
    .command('evaluate')
    .description("Measure recall against an exact sample: LSF's as its iterations grow, or a result file's.")
    .option(
      '--result <file>',
      'judge these rows, from any source: a node and a neighbour in the first two columns',
    )
    .option('--sample-nodes <count>', 'nodes whose exact neighbours are the reference (default: 5000)')
    .option('--report <file>', 'also write one self-contained HTML page of charts')
    .addHelpText('after', EXAMPLES)
    .action(async (files: string[], flags: unknown) => {
      const { evaluateFiles } = await import('../actions/evaluate.js');
      await evaluateFiles(files, flags);
    });
  addStudyFlags(command);
}
