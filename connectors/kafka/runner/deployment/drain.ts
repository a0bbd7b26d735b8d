/** Waits until all that was sent so far shows in the output topics. */
import { setTimeout } from 'node:timers/promises';
import type { Step } from '../../../../pipeline/dataflow/pipeline.js';
import type { Connection } from '../../client/connection.js';
import { offsetAt } from '../../client/offsets.js';
import type { TopicPartition } from '../../client/records.js';
import type { Deployment } from './deployment.js';
import { checkInRange } from './lost-input.js';
import { Positions } from './positions.js';

const POLL_MILLISECONDS = { first: 5, longest: 200 };

/** Told, at each look, which step is behind and by how many offsets. */
export type OnLag = (step: string, lag: number) => Promise<void> | void;

/**
 * A step's outputs are written before its offsets are committed. So once a step has committed up to the
 * ends of its inputs, the next step's ends include all that it made of them.
 */
export async function drain(job: Deployment, onLag: OnLag): Promise<void> {
  const keepWaiting = async (step: string, lag: number) => (await onLag(step, lag), true);
  const loop = job.steps.flatMap((step, position) => {
    const readEarlier = job.steps
      .slice(0, position + 1)
      .flatMap(({ inputs }) => inputs.map(({ name }) => name));
    return step.outputs.flatMap(({ channel: { name } }) =>
      readEarlier.includes(name) ? job.partitionsOf(name) : [],
    );
  });
  for (const step of job.steps)
    if (job.roleOf(step.inputs[0].name) === 'input') await checkNoInputLost(job, step);
  for (let settled = false; !settled;) {
    const before = await sumOfEnds(job, loop);
    for (const step of job.steps) await drainStep(job, step, job.connection, keepWaiting);
    settled = (await sumOfEnds(job, loop)) === before;
  }

  // The last transactions may have committed their offsets, and not yet marked their outputs.
  const outputs = [...job.channels].flatMap(([name, { role }]) =>
    role === 'output' ? job.partitionsOf(name) : [],
  );
  const { name: last } = job.steps[job.steps.length - 1];
  for (const output of [...outputs, { topic: job.names.deadLetters, partition: 0 }]) {
    const end = await offsetAt(job.connection, output, 'end');
    await untilNoLag(last, keepWaiting, async () => end - (await offsetAt(job.connection, output, 'stable')));
  }
}

export async function sumOfEnds(job: Deployment, partitions: readonly TopicPartition[]): Promise<number> {
  return (await endsOf(job, partitions)).reduce((sum, end) => sum + end, 0);
}

export async function endsOf(
  { connection }: Pick<Deployment, 'connection'>,
  partitions: readonly TopicPartition[],
): Promise<number[]> {
  const ends: number[] = [];
  for (const partition of partitions) ends.push(await offsetAt(connection, partition, 'end'));
  return ends;
}

type KeepWaiting = (step: string, lag: number) => Promise<boolean> | boolean;

/** Waits until the step has committed all that its inputs hold now. */
export async function drainStep(
  job: Deployment,
  step: Step,
  connection: Connection,
  keepWaiting: KeepWaiting,
): Promise<void> {
  const tasks = await job.tasksOf(step, connection);
  const ends = await endsOf({ connection }, tasks.flat());
  const positions = new Positions(job, connection);
  await untilNoLag(step.name, keepWaiting, async () => {
    const committed = (await positions.of(step, [...tasks.keys()])).flat();
    return committed.reduce((lag, { offset }, index) => lag + Math.max(ends[index] - offset, 0), 0);
  });
}

/** No wait would end. The starts are read first, since a task deletes only what it has committed. */
async function checkNoInputLost(job: Deployment, step: Step): Promise<void> {
  const { connection } = job;
  const tasks = await job.tasksOf(step);
  if (tasks.length === 0) throw new Error(`the topic ${job.topicOf(step.inputs[0].name)} does not exist`);
  const starts: number[] = [];
  for (const [source] of tasks) starts.push(await offsetAt(connection, source, 'start'));
  for (const [partition, [standing]] of (
    await new Positions(job, connection).of(step, [...tasks.keys()])
  ).entries()) {
    const [source] = tasks[partition];
    if (standing.offset < starts[partition] || standing.offset > (await offsetAt(connection, source, 'end')))
      await checkInRange(job, connection, { step, channel: step.inputs[0].name, source, standing });
  }
}

async function untilNoLag(
  step: string,
  keepWaiting: KeepWaiting,
  measure: () => Promise<number>,
): Promise<void> {
  for (let pause = POLL_MILLISECONDS.first; ; pause = Math.min(pause * 1.5, POLL_MILLISECONDS.longest)) {
    const lag = await measure();
    if (lag <= 0 || !(await keepWaiting(step, lag))) return;
    await setTimeout(pause);
  }
}
