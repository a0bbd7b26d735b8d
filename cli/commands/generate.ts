import type { Command } from 'commander';
import { setGuide } from './help.js';

export function addGenerateCommand(program: Command): void {
  const command = program
    .command('generate')
    .summary('Write a synthetic graph.')
    .description('Write a random graph with a few very popular dimensions, as tab-separated edges.')
    .argument('<kind>', 'skewed, or matching: the same with nodes 2i and 2i+1 as partners')
    .option('--nodes <count>', 'number of nodes (required)')
    .option('--degree <count>', 'dimensions of each node, half of them hot (default: 20)')
    .option('--gamma <ratio>', 'there are gamma × degree hot dimensions (default: 10)')
    .option('--similarity <decimal>', 'matching: partners share this much, rounded up (default: 0.5)')
    .option('--seed <number>', 'the same seed gives the same graph (default: 0)')
    .option('-o, --output <file>', 'write here instead of stdout; .gz compresses')
    .action(async (kind: string, flags: object) => {
      const { writeGraph } = await import('../../connectors/files/write-graph.js');
      const { parseGenerateOptions } = await import('../options/generate.js');
      await writeGraph(parseGenerateOptions({ ...flags, kind }));
    });
  setGuide(command, {
    examples: {
      'A graph to try a join on': 'lsf-join generate skewed --nodes 100000 -o skewed.tsv',
      'One with 5,000 known pairs': 'lsf-join generate matching --nodes 10000 --similarity 0.6 -o pairs.tsv',
    },
    common: { 'What to write:': ['--nodes', '--output'] },
  });
}
