import { setTimeout } from 'node:timers/promises';
import { offsetAt } from '../client/offsets.js';
import { Transactions } from '../client/transactions.js';
import { endsOf } from '../runner/deployment/drain.js';
import { Positions } from '../runner/deployment/positions.js';
import type { Checkpoint } from '../runner/task/checkpoint.js';
import type { Job } from './job.js';

/** Where a running job stands in its inputs, for another job to go on from. */

const POLL_MILLISECONDS = 50;
/** A transaction that stays open for longer than this is taken to be a dead worker's. */
const OPEN_MILLISECONDS = 5000;

/** For each partition of an input, the checkpoint of a task that has yet to do anything. */
export async function placesIn(job: Job, channel: string): Promise<Checkpoint[]> {
  const [step] = job.steps.filter(({ inputs }) => inputs[0].name === channel);
  const standings = await new Positions(job, job.connection).of(step, [...(await job.tasksOf(step)).keys()]);
  return standings.map(([{ offset, record, entry, at }]) => ({
    offset,
    record,
    entry,
    at,
    keys: 0,
    totals: {},
  }));
}

/** Waits until all that a queue holds now can be read. An open transaction hides what follows it. */
export async function untilShown(job: Job, queue: string): Promise<void> {
  const partitions = job.partitionsOf(queue);
  const ends = await endsOf(job, partitions);
  let deadline = performance.now() + OPEN_MILLISECONDS;
  for (const [index, source] of partitions.entries())
    while ((await offsetAt(job.connection, source, 'stable')) < ends[index]) {
      await setTimeout(POLL_MILLISECONDS);
      if (performance.now() < deadline) continue;
      await fenceWriters(job, queue);
      deadline = Infinity;
    }
}

/** Aborts what is open. A task that is alive after all starts over, and loses nothing. */
async function fenceWriters(job: Job, queue: string): Promise<void> {
  for (const step of job.steps.filter(({ outputs }) => outputs.some(({ channel }) => channel.name === queue)))
    for (const partition of (await job.tasksOf(step)).keys())
      await Transactions.fence(job.connection, job.names.transactionalId(step.name, partition));
}
