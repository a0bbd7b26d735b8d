/** Single-edge changes at a steady rate, one JSON record each, and how long they take to show. */
import { setTimeout } from 'node:timers/promises';
import { fetchFrom } from '../../connectors/kafka/client/fetch.js';
import { offsetAt } from '../../connectors/kafka/client/offsets.js';
import { Producer } from '../../connectors/kafka/client/producer.js';
import type { Job } from '../../connectors/kafka/job/job.js';
import { rowsOf } from '../../connectors/kafka/job/result-framing.js';
import { drain } from '../../connectors/kafka/runner/deployment/drain.js';
import type { Change, Pair } from '../../schemas/records.js';

/** Sends change i at `start + i / rate`, however the job is doing. Returns the seconds from the last one until it has drained. */
export async function sendSteadily(
  job: Job,
  changes: readonly Change[],
  rate: number,
  start = performance.now(),
): Promise<number> {
  const producer = await Producer.open(job.connection);
  const [target] = job.partitionsOf('changes');
  for (let sent = 0; sent < changes.length;) {
    await setTimeout(Math.max(start + (sent * 1000) / rate - performance.now(), 0));
    const due = changes.slice(sent, Math.floor(((performance.now() - start) * rate) / 1000) + 1);
    await producer.send([
      { ...target, records: due.map((change) => ({ value: Buffer.from(JSON.stringify(change)) })) },
    ]);
    sent += due.length;
  }
  await drain(job, () => {});
  return (performance.now() - start) / 1000 - changes.length / rate;
}

/**
 * The milliseconds, ascending, from when each change was due until a read_committed reader has a list of its
 * node that `shows` it. Each change must be to a node of its own.
 */
export async function delaysOf(
  job: Job,
  changes: readonly Change[],
  rate: number,
  shows: (rows: readonly Pair[]) => boolean,
): Promise<number[]> {
  const start = performance.now() + 500;
  const due = new Map(changes.map(({ node }, index) => [node, start + (index * 1000) / rate]));
  const delays: number[] = [];
  let drained = false;
  const readers = job.partitionsOf(job.output).map(async (source) => {
    const line = job.connection.another();
    for (let offset = await offsetAt(line, source, 'stable'), last = false; !last;) {
      last = drained;
      const { records, next } = await fetchFrom(line, source, offset, 1);
      const now = performance.now();
      for (const { key, value } of records) {
        const since = due.get(String(key));
        if (since === undefined || since > now || value === null || !shows(rowsOf(value))) continue;
        due.delete(String(key));
        delays.push(now - since);
      }
      offset = next;
    }
    line.close();
  });
  await sendSteadily(job, changes, rate, start);
  drained = true;
  await Promise.all(readers);
  return delays.sort((a, b) => a - b);
}
