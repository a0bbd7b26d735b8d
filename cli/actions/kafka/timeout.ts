/** What `wait` and `match` do while a stage is behind. */
import { memberCount } from '../../../connectors/kafka/client/admin.js';
import type { Job } from '../../../connectors/kafka/job/job.js';
import type { OnLag } from '../../../connectors/kafka/runner/deployment/drain.js';
import { counted } from '../../../connectors/wording.js';
import type { Messages } from '../../output/messages.js';

const HINT_AFTER_MILLISECONDS = 5000;

/** Runs `work` against a deadline, and says once if the stage that it waits for has no worker. */
export async function withTimeout(
  job: Job,
  seconds: number | undefined,
  messages: Messages,
  work: (onLag: OnLag) => Promise<void>,
): Promise<void> {
  let obstacle = 'Kafka has not answered';
  let first = { step: '', lag: 0 };
  let nextLook = performance.now() + HINT_AFTER_MILLISECONDS;
  const deadline = AbortSignal.timeout(Math.ceil((seconds ?? 0) * 1000));
  if (seconds !== undefined) deadline.addEventListener('abort', () => job.connection.close());

  try {
    await work(async (step, lag) => {
      obstacle = `${step} is ${counted(lag, 'offset')} behind`;
      if (step !== first.step || lag > first.lag) first = { step, lag };
      messages.longProgress(`waiting for ${step}`, 1 - lag / first.lag);
      if (performance.now() < nextLook) return;
      const idle = (await memberCount(job.connection, job.names.group(step))) === 0;
      nextLook = idle ? Infinity : performance.now() + HINT_AFTER_MILLISECONDS;
      if (idle) messages.note(`Waiting for ${step}, which has no worker: start lsf-join kafka run`);
    });
  } catch (error) {
    if (seconds === undefined || !deadline.aborted) throw error;
    throw new Error(`timed out after ${seconds} s: ${obstacle}`, { cause: error });
  } finally {
    messages.endProgress();
  }
}
