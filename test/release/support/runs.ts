/** Command lines that use every flag of the embedded commands. `< file` is stdin, and `! ` marks one that is refused. */
import { AWKWARD, FILTER, RAGGED } from './inputs.js';

const STATS = '--stats stats.json';

export const RUNS = [
  '--version',

  `join graph.tsv ${STATS}`,
  `join graph.tsv --top-k 3 --threshold 0.2 --measure jaccard --strategy exact -o rows.tsv.gz ${STATS}`,
  `join graph.tsv --threshold 0.5 --strategy lsf --recall 0.8 --seed 3 --threads 1 ${STATS}`,
  `join graph.tsv --top-k 3 ${FILTER} --output rows.jsonl ${STATS}`,
  `join graph.tsv --threshold 0.4 --form naive --alpha 0.5 --repetitions 64 --rows all --count ${STATS}`,
  `join ${AWKWARD} --output-format jsonl`,
  `join ${RAGGED}`,
  `join ${RAGGED} --raw-ids --quiet`,
  'join baskets.txt --format sets --node-column 2',
  'join matrix.mtx - --threshold 0.6 < graph.jsonl.gz',
  '! join ragged.csv -o rows.csv',
  '! join graph.tsv --threads 0',
  '! join graph.tsv --strategy exact --iterations 2',
  '! join absent.csv',

  `watch graph.tsv --top-k 3 --threshold 0.2 --measure jaccard --threads 1 ${STATS} < changes.jsonl`,
  `watch graph.tsv --threshold 0.5 --strategy lsf --recall 0.8 --seed 3 ${STATS} < changes.jsonl`,
  `watch graph.tsv --threshold 0.3 ${FILTER} -o rows.jsonl --quiet ${STATS} < changes.jsonl`,
  `watch ${AWKWARD}`,
  `watch ${RAGGED}`,
  '! watch --threads 0',

  `match graph.tsv --threshold 0.3 --measure jaccard --recall 0.6 --seed 3 --rounds 2 --threads 1 ${STATS}`,
  `match graph.tsv --threshold 0.5 ${FILTER} -o rows.csv ${STATS}`,
  `match ${AWKWARD} --count`,
  `match ${RAGGED} --raw-ids --output-format tsv --quiet`,
  '! match graph.tsv --threads 0',

  'plan graph.tsv --top-k 3 --threshold 0.2 --measure jaccard --strategy lsf --recall 0.8 --threads 1 --json',
  `plan graph.tsv ${FILTER} --nodes 5000 --partitions 6 --split 3 --json --quiet`,
  `plan ${AWKWARD}`,
  `plan ${RAGGED} --json`,
  '! plan graph.tsv --threads 0',

  'evaluate graph.tsv --top-k 3 --threshold 0.2 --measure jaccard --recall 0.8 --sample-nodes 30 --threads 1 --json',
  `evaluate graph.tsv --threshold 0.4 ${FILTER} --partitions 6 --split 3 --report report.html --quiet`,
  'evaluate graph.tsv --threshold 0.5 --result result.csv --json',
  `evaluate ${AWKWARD}`,
  `evaluate ${RAGGED} --json`,
  '! evaluate graph.tsv --strategy exact',
  '! evaluate graph.tsv --threads 0',

  'generate skewed --nodes 50',
  'generate matching --nodes 40 --degree 6 --gamma 3 --similarity 0.7 --seed 5 -o graph.txt.gz',
  '! generate skewed',
];

export function parseRun(line) {
  const [command, stdin] = line.replace(/^! /, '').split(' < ');
  return { args: command.split(' '), stdin, refused: line.startsWith('! ') };
}
