/** The flags for pipeline/options.ts. They only collect text: the schemas validate it and hold the defaults. */
import { Option, type Command } from 'commander';
import { MEASURE_NAMES } from '../../pipeline/similarity/query.js';

/** For a command's help to lead with. */
export const RESULT_FLAGS = { 'What to find:': ['--top-k', '--threshold', '--measure'] };

const SIMILARITY = 'Similarity:';

export function addQueryFlags(command: Command): void {
  command
    .optionsGroup(SIMILARITY)
    .option(
      '--threshold <decimal>',
      'keep the pairs that score at least this, in (0, 1] (default: 0.1 without --top-k)',
    )
    .option('--top-k <k>', "list each node's k best neighbours instead of all pairs")
    .option('--measure <name>', `${MEASURE_NAMES.join(', ')} (default: cosine)`)
    .option(
      '--shrink <number>',
      "add this to each score's denominator, so that pairs with little in common rank lower",
    )
    .option('--asymmetry <power>', "cosine: the power of the node's own size, in [0, 1] (default: 0.5)")
    .option('--min-overlap <count>', 'a pair needs this many shared dimensions')
    .option('--min-degree <count>', 'nodes with fewer dimensions take no part')
    .option('--max-degree <count>', 'nodes with more dimensions take no part');
}

type Flag = readonly [flags: string, description: string];

const AGAINST: Flag = ['--against <file>', 'take the neighbours from this second collection'];
const ONE_OFF: readonly Flag[] = [
  ['--weighting <name>', 'give rare dimensions more weight: idf or bm25'],
  ['--only <file>', 'find neighbours for just the nodes in this file, one id on each line'],
];
const OF_CHANGES: readonly Flag[] = [
  ['--weighted', 'changes carry "weight" or "weights"; --weight-column implies it'],
  ['--two-sided', 'changes with "side":"against" make a second collection, which the neighbours come from'],
];
export const GROUPS_FLAG: Flag = [
  '--groups',
  'print node,group instead of pairs, where a group is a connected component',
];

/** Those that a command cannot obey are hidden, and reach its options so that they are refused with the reason. */
function addFlags(command: Command, shown: readonly Flag[], hidden: readonly Flag[]): void {
  command.optionsGroup(SIMILARITY);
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
    .option('--strategy <name>', 'exact, lsf (approximate), or auto for the cheaper one (default: auto)')
    .option('--recall <share>', 'the share of the true result that lsf must find (default: 0.95)')
    .option('--seed <number>', 'the random seed of the filter (default: 0)')
    .optionsGroup('Setting the filter by hand (each implies --strategy lsf):')
    .option('--form <name>', 'the kind of filter: systematic, dense, naive or, in join alone, subsets')
    .option('--alpha <chance>', 'α, the chance that a dimension survives a repetition')
    .option('--repetitions <k>', 'k, the buckets of one iteration; rounded up to a power of two')
    .option('--rows <count>', "d*, how many of a set's dimensions give equations, or all")
    .option('--iterations <count>', 'β, independent runs of the filter')
    .option('--fold <bins>', 'hash dimensions into this many bins before filtering');
}

export function addThreadsFlag(command: Command): void {
  command
    .optionsGroup('Strategy:')
    .option('--threads <count>', 'threads to join on (default: one for each core)');
}

export function addReportingFlags(command: Command): void {
  command
    .optionsGroup('Output:')
    .option('--count', 'print only the number of rows')
    .option('--stats <file>', "write the run's statistics here, as JSON")
    .option('--quiet', 'no progress bar and no summary; warnings still show');
}

export function addWindowFlag(command: Command): void {
  command
    .optionsGroup(SIMILARITY)
    .option(
      '--window <duration>',
      'count only the edges within this long of the latest time seen, such as 30d, 12h, 5m or 90s',
    );
}

export function addLiveFlags(command: Command): void {
  addWindowFlag(command);
  command.option(
    '--score-tolerance <share>',
    'rewrite a row for its score alone only once it is off by more than this share (default: 0)',
  );
}
