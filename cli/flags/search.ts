/** The flags for pipeline/options.ts. They only collect text: the schemas validate it and hold the defaults. */
import type { Command } from 'commander';
import { MEASURE_NAMES } from '../../pipeline/similarity/query.js';

export function addQueryFlags(command: Command): void {
  command
    .optionsGroup('Question:')
    .option('--threshold <decimal>', 'least similarity, inclusive, in (0, 1] (default: 0.1 without --top-k)')
    .option('--top-k <k>', "each node's best k neighbours instead of all pairs")
    .option('--measure <name>', `${MEASURE_NAMES.join(', ')} (default: cosine)`);
}

export function addStrategyFlags(command: Command): void {
  command
    .optionsGroup('Strategy:')
    .option('--strategy <name>', 'auto, exact or lsf (default: auto)')
    .option('--recall <share>', 'share of the true result that lsf must find (default: 0.95)')
    .option('--seed <number>', 'seed of the filter (default: 0)')
    .optionsGroup('Filter, by hand (implies --strategy lsf; what is left out is chosen for you):')
    .option('--form <name>', 'dense, systematic, naive or, in join alone, subsets')
    .option('--alpha <chance>', 'α, the chance that a dimension survives a repetition')
    .option('--repetitions <k>', 'k, the buckets of one iteration; rounded up to a power of two')
    .option('--rows <count>', "d*, how many of a set's dimensions give equations, or all")
    .option('--iterations <count>', 'β, independent runs of the filter')
    .option('--fold <bins>', 'hash dimensions into this many bins before filtering');
}

export function addThreadsFlag(command: Command): void {
  command.optionsGroup('Strategy:').option('--threads <count>', 'threads to join on (default: one a core)');
}

export function addReportingFlags(command: Command): void {
  command
    .optionsGroup('Output:')
    .option('--count', 'print only the number of rows')
    .option('--stats <file>', 'write the figures of the run here, as JSON')
    .option('--quiet', 'no progress bar and no summary; warnings still show');
}

export function addWindowFlag(command: Command): void {
  command
    .optionsGroup('Question:')
    .option(
      '--window <duration>',
      'count only the edges of the last 30d, 12h, 5m or 90s before the latest time seen',
    );
}

export function addLiveFlags(command: Command): void {
  addWindowFlag(command);
  command.option(
    '--score-tolerance <share>',
    'rewrite a row for its score alone only once it is off by more than this share (default: 0)',
  );
}
