import type { Command } from 'commander';
import { COLUMN_FLAGS } from '../flags/files.js';
import { RESULT_FLAGS } from '../flags/search.js';
import { setGuide } from './help.js';
import { addStudyFlags } from './plan.js';

export function addEvaluateCommand(program: Command): void {
  const command = program
    .command('evaluate')
    .summary('Measure how much of the exact result LSF, or a result file, has.')
    .description(
      'Measure the recall of LSF, or of a result file, against the exact neighbours of a sample of nodes.',
    )
    .option(
      '--result <file>',
      'evaluate this file from any tool, with a node and a neighbour in its first two columns',
    )
    .option('--sample-nodes <count>', 'nodes whose exact neighbours are the reference (default: 5000)')
    .option('--report <file>', 'also write one self-contained HTML page of charts')
    .action(async (files: string[], flags: unknown) => {
      const { evaluateFiles } = await import('../actions/evaluate.js');
      await evaluateFiles(files, flags);
    });
  setGuide(command, {
    examples: {
      "Chart LSF's recall on a graph": 'lsf-join evaluate follows.csv --threshold 0.3 --report recall.html',
      'Check a result': 'lsf-join evaluate follows.csv --top-k 10 --result similar.csv',
    },
    common: { ...RESULT_FLAGS, ...COLUMN_FLAGS, 'What to measure:': ['--result', '--report'] },
  });
  addStudyFlags(command);
}
