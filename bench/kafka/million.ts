/** A million nodes through two workers, and then live changes. Each time the result is compared with `join`. */

import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { drain } from '../../connectors/kafka/runner/deployment/drain.js';
import type { EdgeChange } from '../live/drifting-graph.js';
import { progress } from '../support/context.js';
import { generated } from '../support/graphs.js';
import { run } from '../support/process.js';
import { lsfJoin } from '../support/product.js';
import { TODAY } from '../support/release.js';
import { count, duration, memory } from '../support/report.js';
import { TOP_10, type Measure, type Rows } from './costs.js';
import { RunningJob } from './running-job.js';

const CHANGES_SENT = 5000;

export const million: Measure = async (brokers, context) => {
  const rows: Rows = [];
  for (const kind of ['skewed', 'matching'] as const) {
    const { name, path } = await generated(kind, 1_000_000)(context);
    progress(name);
    const options = kind === 'skewed' ? TOP_10 : `--threshold 0.5 ${await filterFor(path)}`;
    await RunningJob.with(TODAY, brokers, options, async (running) => {
      const workers = [running.startWorker(), running.startWorker()];
      await running.untilJoined();
      const seconds = await running.load(path);
      const { cpuSeconds } = running;
      const found = await running.checkAgainstJoin(path, options, context);

      const [changes, changed] = [join(context.folder, 'changes.jsonl'), join(context.folder, 'changed.tsv')];
      await writeChanges(path, changes, changed);
      const began = performance.now();
      await running.command('load', '--changes', changes);
      await drain(running.job, () => {});
      const live = (performance.now() - began) / 1000;
      await running.checkAgainstJoin(changed, options, context);
      const peaks = workers.map((worker) => memory(worker.bytes('VmHWM'))).join(' and ');
      rows.push([
        `${name}: \`${options}\``,
        `loaded in ${duration(seconds)} with ${duration(cpuSeconds)} of CPU; ${count(CHANGES_SENT)} changes in ${duration(live)}; workers of ${peaks}`,
        `${count(found)} rows`,
        'equal to `join`, before and after',
      ]);
    });
  }
  return rows;
};

async function filterFor(path: string): Promise<string> {
  const { stdout } = await run({
    command: lsfJoin('plan', path, '--threshold', 0.5, '--strategy', 'lsf', '--json', '--quiet'),
  });
  return (JSON.parse(stdout) as { lsf: { flags: string } }).lsf.flags;
}

/** Here and there an edge moves to the node of the one that moved before it. */
async function writeChanges(graph: string, changesPath: string, changedPath: string): Promise<void> {
  const text = await readFile(graph);
  const [kept, changes]: [Buffer[], EdgeChange[]] = [[], []];
  let [from, previous] = [0, 'new'];
  for (let moved = 1; 2 * moved <= CHANGES_SENT; moved++) {
    const start =
      text.indexOf('\n', Math.max(from, Math.floor((text.length * moved) / (CHANGES_SENT / 2 + 2)))) + 1;
    const end = text.indexOf('\n', start);
    const [node, dimension] = text.toString('utf8', start, end).split('\t');
    changes.push({ op: 'remove', node, dimension }, { op: 'add', node: previous, dimension });
    kept.push(text.subarray(from, start), Buffer.from(`${previous}\t${dimension}`));
    [from, previous] = [end, node];
  }
  await writeFile(changedPath, [...kept, text.subarray(from)]);
  await writeFile(changesPath, changes.map((change) => `${JSON.stringify(change)}\n`).join(''));
}
