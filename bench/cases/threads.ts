/** Two threads against one. */
import { progress, type Case } from '../support/context.js';
import { generated } from '../support/graphs.js';
import { runJoin, type JoinRun } from '../support/product.js';
import { medianOf } from '../support/repeat.js';
import { duration, table, times, verdict } from '../support/report.js';

const WORK = [
  { source: generated('skewed', 300_000), flags: '--top-k 10 --strategy exact', target: 1.7 },
  { source: generated('matching', 1_000_000), flags: '--threshold 0.5 --strategy lsf', target: 1.8 },
];

export const threads: Case = async (context) => {
  const rows = [];
  for (const { source, flags, target } of WORK) {
    const graph = await source(context);
    progress(`${flags} on ${graph.name}`);
    // In turns, since the machine's speed drifts.
    const runs: JoinRun[][] = [[], []];
    for (let turn = 0; turn < context.repeats; turn++)
      for (const [at, same] of runs.entries())
        same.push(await runJoin(context, graph.path, [...flags.split(' '), '--count', '--threads', at + 1]));
    if (new Set(runs.flat().map(({ pairs }) => pairs)).size > 1) throw new Error('the row counts differ');
    const [one, two] = runs.map((same) => medianOf(same, 'joinSeconds'));
    const met = verdict(times(target), one / two >= target);
    rows.push([graph.name, `\`${flags}\``, duration(one), duration(two), times(one / two), met]);
  }
  return table(['Graph', 'Join', 'One thread', 'Two threads', 'Ratio', 'Target'], rows);
};
