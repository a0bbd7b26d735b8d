/** The paper's skewed graph at full size, once. The graph and its result take about 7 GB of disk. */
import { join } from 'node:path';
import type { Evaluation } from '../../pipeline/planner/reports/evaluation.js';
import { progress, THREADS, type Case } from '../support/context.js';
import { RECALL } from '../support/entrants.js';
import { generated } from '../support/graphs.js';
import { run } from '../support/process.js';
import { flagsOf, lsfJoin, runJoin } from '../support/product.js';
import { count, duration, memory, paragraphs, share, table, verdict } from '../support/report.js';

const SAMPLE_NODES = 2000;

export const tenMillion: Case = async (context) => {
  const graph = await generated('skewed', 10_000_000)(context);
  const [query, output] = [flagsOf({ topK: 10 }), join(context.folder, 'rows.csv')];
  progress(`joining ${graph.name}`);
  const joined = await runJoin(context, graph.path, [...query, '--recall', RECALL, '-o', output]);
  progress(`${duration(joined.seconds)} and ${memory(joined.peakBytes)}; measuring recall`);
  // Another seed, so that the sample is not the one that the join checked itself on.
  const sample = ['--sample-nodes', SAMPLE_NODES, '--seed', 1, '--threads', THREADS];
  const command = lsfJoin('evaluate', graph.path, ...query, '--result', output, ...sample, '--json');
  const { recall, low, high, sampledNodes } = JSON.parse((await run({ command })).stdout) as Evaluation;

  return paragraphs(
    `${graph.name}, ${count(joined.edges)} edges: ${count(joined.pairs)} rows. \`auto\` chose \`${joined.strategy}\`.`,
    table(
      ['Measure', 'Figure', 'Target'],
      [
        ['Join, with writing', duration(joined.joinSeconds)],
        ['File to file', duration(joined.seconds), verdict('30 minutes', joined.seconds < 1800)],
        ['Peak memory', memory(joined.peakBytes), verdict('12 GB', joined.peakBytes < 12e9)],
        [
          `Recall on ${count(sampledNodes)} nodes`,
          `${share(recall)} (95% interval ${share(low)} to ${share(high)})`,
          verdict(String(RECALL), recall >= RECALL),
        ],
      ],
    ),
  );
};
