/** Single-edge changes, one JSON record each, and how long they take to show. */

import { setTimeout } from 'node:timers/promises';
import { fetchFrom } from '../../connectors/kafka/client/fetch.js';
import { offsetAt } from '../../connectors/kafka/client/offsets.js';
import { Producer } from '../../connectors/kafka/client/producer.js';
import { CHANGES, type Job } from '../../connectors/kafka/job/job.js';
import { drain } from '../../connectors/kafka/runner/deployment/drain.js';
import type { Change } from '../../schemas/records.js';
import type { DriftingGraph } from '../live/drifting-graph.js';
import { progress } from '../support/context.js';
import { perSecond } from '../support/report.js';

/** A rate is sustained if the job has drained this soon after the last change. */
const CATCH_UP_SECONDS = 3;
const PROBES_A_SECOND = 25;
let probes = 0;

export async function sender(job: Job): Promise<(changes: readonly Change[]) => Promise<void>> {
  const producer = await Producer.open(job.connection);
  const [target] = job.partitionsOf(CHANGES);
  return (changes) =>
    producer.send([
      { ...target, records: changes.map((change) => ({ value: Buffer.from(JSON.stringify(change)) })) },
    ]);
}

/**
 * Sends changes at a steady rate, however the job is doing, and a few probes among them: two new nodes that share a
 * new dimension. Returns the seconds from when each probe was due until a read_committed reader had its list,
 * and whether the job kept up.
 */
export async function sendSteadily(job: Job, graph: DriftingGraph, rate: number, seconds: number) {
  const send = await sender(job);
  const due = new Map<string, number>();
  const delays: number[] = [];
  let isDrained = false;
  const readers = job.partitionsOf(job.output).map(async (source) => {
    const line = job.connection.another();
    for (let offset = await offsetAt(line, source, 'stable'), isLast = false; !isLast;) {
      isLast = isDrained;
      const { records, next } = await fetchFrom(line, source, offset, 1);
      for (const { key } of records) {
        const since = key?.[0] === 0x7e ? due.get(String(key)) : undefined;
        if (since !== undefined && due.delete(String(key))) delays.push((performance.now() - since) / 1000);
      }
      offset = next;
    }
    line.close();
  });

  await setTimeout(300);
  const start = performance.now();
  for (let [sent, probed, elapsed] = [0, 0, 0]; elapsed < seconds;) {
    if (elapsed > 0) await setTimeout(4);
    elapsed = Math.min((performance.now() - start) / 1000, seconds);
    const changes = graph.changes(Math.floor(elapsed * rate) - sent);
    sent += changes.length;
    for (; probed < elapsed * PROBES_A_SECOND; probed++) {
      const node = `~${++probes}`;
      due.set(node, start + (1000 * probed) / PROBES_A_SECOND);
      changes.push({ op: 'add', node, dimension: node }, { op: 'add', node: `${node}'`, dimension: node });
    }
    if (changes.length > 0) await send(changes);
  }
  await drain(job, () => {});
  const behind = (performance.now() - start) / 1000 - seconds;
  isDrained = true;
  await Promise.all(readers);
  if (due.size > 0) throw new Error(`${due.size} probes never showed`);
  return { delays, isSustained: behind <= CATCH_UP_SECONDS };
}

/** The highest rate that is sustained, to within a factor of √2, from a first guess. It looks no higher than `most`. */
export async function sustainedRate(
  job: Job,
  graph: DriftingGraph,
  guess: number,
  most: number,
  seconds: number,
): Promise<number> {
  let [low, high] = [0, Infinity];
  for (let rate = guess; high > 1.5 * low && low < most;) {
    progress(`changes at ${perSecond(rate)}`);
    if ((await sendSteadily(job, graph, rate, seconds)).isSustained) low = rate;
    else high = rate;
    rate = high === Infinity ? 2 * low : low === 0 ? high / 2 : Math.sqrt(low * high);
  }
  return low;
}
