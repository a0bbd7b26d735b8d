/** The flags for pipeline/options.ts. They only collect text: the schemas validate it and hold the defaults. */
import { Option, type Command } from 'commander';
import { MEASURE_NAMES } from '../../pipeline/similarity/query.js';

export function addQueryFlags(command: Command): void {
  command
    .optionsGroup('Question:')
    .option('--threshold <decimal>', 'least similarity, inclusive, in (0, 1] (default: 0.1 without --top-k)')
    .option('--top-k <k>', "each node's best k neighbours instead of all pairs")
    .option('--measure <name>', `${MEASURE_NAMES.join(', ')} (default: cosine)`)
    .option('--shrink <number>', "add this to each score's denominator, so that thin evidence ranks lower")
    .option('--asymmetry <power>', "cosine: the power of the node's own size, in [0, 1] (default: 0.5)")
    .option('--min-overlap <count>', 'a pair needs this many shared dimensions')
    .option('--min-degree <count>', 'nodes with fewer dimensions take no part')
    .option('--max-degree <count>', 'nodes with more dimensions take no part');
}

type Flag = readonly [flags: string, description: string];

const AGAINST: Flag = ['--against <file>', 'take the neighbours from this second collection'];
const ONE_OFF: readonly Flag[] = [
  ['--weighting <name>', 'idf or bm25: rare dimensions weigh more'],
  ['--only <file>', 'find neighbours for just these nodes, one id a line'],
];
const OF_CHANGES: readonly Flag[] = [
  ['--weighted', 'changes carry "weight" or "weights"; --weight-column implies it'],
  ['--two-sided', 'changes with "side":"against" make a second collection, which the neighbours come from'],
];
export const GROUPS_FLAG: Flag = ['--groups', 'print node,group: the connected components of the pairs'];

/** Those that a command cannot obey are hidden, and reach its options so that they are refused with the reason. */
function addFlags(command: Command, shown: readonly Flag[], hidden: readonly Flag[]): void {
  command.optionsGroup('Question:');
  for (const flag of shown) command.option(...flag);
  for (const flag of hidden) command.addOption(new Option(...flag).hideHelp());
}

/** For a graph that stands still. */
export function addOneOffFlags(command: Command, { makesGroups = false } = {}): void {
  addFlags(command, [AGAINST, ...ONE_OFF], [...OF_CHANGES, ...(makesGroups ? [] : [GROUPS_FLAG])]);
}

export function addChangingFlags(command: Command, { readsGraph }: { readsGraph: boolean }): void {
  addFlags(
    command,
    [...OF_CHANGES, ...(readsGraph ? [AGAINST] : [])],
    [...ONE_OFF, GROUPS_FLAG, ...(readsGraph ? [] : [AGAINST])],
  );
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
