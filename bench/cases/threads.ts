/** Two threads against one. */
import { progress, type Case } from '../support/context.js';
import { generated } from '../support/graphs.js';
import { runJoin } from '../support/product.js';
import { medianOf, repeat } from '../support/repeat.js';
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
    const on = (threads: number) =>
      repeat(context, () =>
        runJoin(context, graph.path, [...flags.split(' '), '--count', '--threads', threads]),
      );
    const runs = [await on(1), await on(2)];
    if (new Set(runs.flat().map(({ pairs }) => pairs)).size > 1) throw new Error('the row counts differ');
    const [one, two] = runs.map((same) => medianOf(same, 'joinSeconds'));
    const met = verdict(times(target), one / two >= target);
    rows.push([graph.name, `\`${flags}\``, duration(one), duration(two), times(one / two), met]);
  }
  return table(['Graph', 'Join', 'One thread', 'Two threads', 'Ratio', 'Target'], rows);
};
