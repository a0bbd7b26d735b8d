/** One process's part of a job: a seat in each step's group, and the tasks that come with it. */
import type { Logger } from 'pino';
import type { Step } from '../../../pipeline/dataflow/pipeline.js';
import { isRecoverable, KafkaFailure } from '../client/failure.js';
import { Membership } from '../client/membership.js';
import { checkTopics } from './deployment/check-topics.js';
import { checkJobStands } from './deployment/definition-topic.js';
import type { Deployment } from './deployment/deployment.js';
import { topicsOf } from './deployment/topics.js';
import { unobserved, type Observer } from './observer.js';
import { runTask } from './task/task.js';
import { tryBriefly } from './try-briefly.js';

const TRIM_SECONDS = 60;
const RETRY_MILLISECONDS = 1000;

export interface WorkerOptions {
  /** A step runs if any of its stages is named. By default all do. */
  readonly stages?: readonly string[];
  readonly sessionSeconds: number;
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly observer?: Observer;
  readonly trimSeconds?: number;
}

/** Resolves after the signal, once every transaction has ended and every group is left. A fatal error stops it likewise. */
export async function runWorker(job: Deployment, options: WorkerOptions): Promise<void> {
  const steps = job.steps.filter(({ stages }) =>
    stages.some(({ name }) => options.stages?.includes(name) ?? true),
  );
  await checkOwnTopics(job, options);
  if (options.signal.aborted) return;
  const failed = new AbortController();
  const fail = (error: unknown) => failed.abort(error);
  const signal = AbortSignal.any([options.signal, failed.signal]);
  await Promise.all(steps.map((step) => runStep(job, step, { ...options, signal }, fail)));
  failed.signal.throwIfAborted();
}

async function checkOwnTopics(job: Deployment, { log, signal }: WorkerOptions): Promise<void> {
  const line = job.connection.another();
  const close = () => line.close();
  signal.addEventListener('abort', close);
  try {
    while (!signal.aborted) {
      try {
        await checkJobStands(job, line);
        await checkTopics(line, topicsOf(job), (warning) => log.warn(warning));
        return;
      } catch (error) {
        if (!isRecoverable(error)) throw error;
        log.warn({ reason: error.message }, "could not check the job's topics; trying again");
        await line.pause(RETRY_MILLISECONDS);
      }
    }
  } finally {
    signal.removeEventListener('abort', close);
    close();
  }
}

async function runStep(
  job: Deployment,
  step: Step,
  options: WorkerOptions,
  fail: (error: unknown) => void,
): Promise<void> {
  const { sessionSeconds, signal, observer = unobserved, trimSeconds = TRIM_SECONDS } = options;
  const log = options.log.child({ stage: step.name });
  const owned = new Map<number, AbortController>();
  /** The last run of each partition. The next starts only after it, or the two would fence each other. */
  const runs = new Map<number, Promise<void>>();

  const keepOnly = (partitions: readonly number[]) => {
    for (const [partition, stop] of owned)
      if (!partitions.includes(partition) && owned.delete(partition)) stop.abort();
  };
  const start = (partition: number) => {
    const stop = new AbortController();
    const setup = {
      job,
      step,
      partition,
      observer,
      trimSeconds,
      signal: stop.signal,
      log: log.child({ partition }),
    };
    const earlier = runs.get(partition) ?? Promise.resolve();
    owned.set(partition, stop);
    runs.set(partition, earlier.then(() => runTask(setup, membership)).catch(fail));
  };
  const membership = new Membership(job.connection.another(), {
    groupId: job.names.group(step.name),
    topics: step.inputs.map(({ name }) => job.topicOf(name)),
    async partitions(connection) {
      const count = await job.taskCount(step, connection);
      if (count > 0) return count;
      throw new KafkaFailure(`the topic ${job.topicOf(step.inputs[0].name)} does not exist`, 'rejected');
    },
    sessionSeconds,
    assigned(partitions) {
      log.info({ partitions }, 'assigned');
      observer.assigned(step.name, partitions);
      keepOnly(partitions);
      for (const partition of partitions) if (!owned.has(partition)) start(partition);
    },
    async troubled({ message, type }) {
      log.warn({ reason: message, type }, 'out of touch with the group; trying again');
      observer.assigned(step.name, undefined);
      if (type === 'UNKNOWN_TOPIC_OR_PARTITION') await tryBriefly(job, (line) => checkJobStands(job, line));
    },
  });

  observer.assigned(step.name, undefined);
  await membership.run(signal).catch(fail);
  keepOnly([]);
  await Promise.all(runs.values());
  await tryBriefly(job, (line) => membership.leave(line));
}
