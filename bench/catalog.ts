/** Every benchmark, by name. */
import { auto } from './cases/auto.js';
import { blocks } from './cases/blocks.js';
import { calibrate } from './cases/calibrate.js';
import * as contests from './cases/contests.js';
import { files } from './cases/files.js';
import { gains } from './cases/gains.js';
import { kafkaCases } from './cases/kafka.js';
import { lsfPays } from './cases/lsf.js';
import { matching } from './cases/matching.js';
import { paper } from './cases/paper.js';
import { pathway } from './cases/pathway.js';
import { nameMatching, nearDuplicates, optionCosts, weightedTop } from './cases/questions.js';
import { release } from './cases/release.js';
import { startup } from './cases/startup.js';
import { tenMillion } from './cases/ten-million.js';
import { threads } from './cases/threads.js';
import { topK } from './cases/top-k.js';
import { updateOptionCosts, updates } from './cases/updates.js';
import { watching } from './cases/watching.js';
import type { Case } from './support/context.js';

export interface Entry {
  readonly name: string;
  readonly title: string;
  readonly run: Case;
}

const entry = (name: string, title: string, run: Case): Entry => ({ name, title, run });

export const QUICK = [
  entry('skewed-pairs', 'All pairs of the skewed graph', contests.skewedPairs),
  entry('skewed-top', 'Top 10 of the skewed graph', contests.skewedTop),
  entry('retail-top', 'Top 10 of retail', contests.retailTop),
  entry('epinions-top', 'Top 10 of soc-Epinions1', contests.epinionsTop),
  entry('notredame-top', 'Top 10 of web-NotreDame', contests.notreDameTop),
  entry('epinions-pairs', 'All pairs of soc-Epinions1', contests.epinionsPairs),
  entry('updates', 'Changes through the library, against the release', updates),
  entry('options', 'What the options of a question cost', optionCosts),
  entry('threads', 'Two threads against one', threads),
  entry('files', 'Reading and writing', files),
  entry('startup', 'Start-up', startup),
];

export const LONG = [
  entry('top-k', 'Top 10 and top 100 of every graph, both ways round', topK),
  entry('weighted', 'Weighted top 10, both ways round', weightedTop),
  entry('update-options', 'What the options of a question cost a change', updateOptionCosts),
  entry('names', 'Matching two lists of names', nameMatching),
  entry('duplicates', 'Near-duplicate lines', nearDuplicates),
  entry('blocks', 'A graph that does not fit in the kernel', blocks),
  entry('release', 'The quick benchmarks against the release', release),
  entry('all-peers', 'Every batch peer on a small graph', contests.allPeers),
  entry('watching', 'The start and the memory of watch', watching),
  entry('pathway', 'Updates against Pathway', pathway),
  entry('kafka', 'Kafka against the embedded join and the release', kafkaCases.all),
  entry('kafka-million', 'A million nodes on Kafka', kafkaCases.million),
  entry('lookups', 'Lookups over HTTP, against a bare server', kafkaCases.lookups),
  entry('paper', "The paper's table", paper),
  entry('matching', 'Matching in rounds', matching),
  entry('gains', 'Sketches, folding and the combined approach', gains),
  entry('auto', 'The automatic choice of strategy', auto),
  entry('calibrate', "The planner's table of costs", calibrate),
  entry('lsf', 'LSF against the exact join and datasketch', lsfPays),
  entry('ten-million', "Top 10 of the paper's graph at full size", tenMillion),
];

/** Each runs some rows of a longer case. */
export const PARTS = [
  entry('kafka-loading', 'Kafka: load, memory and restore', kafkaCases.loading),
  entry('kafka-rates', 'Kafka: sustained rates and delays', kafkaCases.rates),
  entry('kafka-bursts', 'Kafka: bursts of changes', kafkaCases.bursts),
  entry('kafka-partitions', 'Kafka: ten partitions beside one', kafkaCases.partitions),
  entry('kafka-large-node', 'Kafka: one edge of a large node', kafkaCases.largeNode),
];
