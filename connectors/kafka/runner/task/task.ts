/** One partition of one step, for as long as the group leaves it with this worker. */
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../../../../schemas/errors.js';
import type { Connection } from '../../client/connection.js';
import { isFailure, isRecoverable, RECORDS_LOST } from '../../client/failure.js';
import type { Membership } from '../../client/membership.js';
import { checkJobStands } from '../deployment/definition-topic.js';
import { reportTrouble } from '../deployment/troubles.js';
import { tryBriefly } from '../try-briefly.js';
import type { TaskAttempt } from './attempt.js';
import { fenceAndRestore } from './fence-and-restore.js';
import type { TaskSetup } from './task-setup.js';

const RETRY_MILLISECONDS = { first: 50, longest: 5000 };
/** How long a task that is told to stop may take to end its transaction. */
const GRACE_SECONDS = 5;

/** Resolves at the signal. It throws only what starting over cannot mend. */
export async function runTask(setup: Omit<TaskSetup, 'failures'>, membership: Membership): Promise<void> {
  const { step, partition, signal, log, observer } = setup;
  const id = { step: step.name, partition };
  let pause = RETRY_MILLISECONDS.first;
  let seemedLost = false;
  let failures = 0;
  try {
    for (;;) {
      observer.alive(id, 'starting', { restored: 0 });
      await membership.confirm(signal);
      const { failure, attempt } = await hold({ ...setup, failures });
      const progressed = attempt?.hasCommitted === true;
      if (attempt) failures = progressed ? 0 : failures + 1;
      signal.throwIfAborted();
      observer.troubled?.(id, messageOf(failure));
      // A single failure is routine, as when a task moves.
      if (!progressed || !isRecoverable(failure))
        await tryBriefly(setup.job, (line) => reportTrouble(setup.job, line, id, messageOf(failure)));
      // Once may be a race with another owner, who went on and deleted what it had done.
      if (!isRecoverable(failure) || (seemedLost && isFailure(failure, RECORDS_LOST))) throw failure;
      seemedLost = isFailure(failure, RECORDS_LOST);
      log.warn({ reason: failure.message, type: failure.type }, 'task interrupted; taking it over again');
      pause = progressed ? RETRY_MILLISECONDS.first : Math.min(2 * pause, RETRY_MILLISECONDS.longest);
      await setTimeout(pause, undefined, { signal });
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    observer.troubled?.(id, undefined);
    observer.alive(id, 'stopped');
  }
}

/** One attempt, and what ended it. */
async function hold(setup: TaskSetup): Promise<{ failure: unknown; attempt?: TaskAttempt }> {
  const { job, signal, log } = setup;
  const connections: Connection[] = [];
  const connect = () => {
    signal.throwIfAborted();
    return connections[connections.push(job.connection.another()) - 1];
  };
  let attempt: TaskAttempt | undefined;
  let timer: NodeJS.Timeout | undefined;
  const close = () => connections.forEach((connection) => connection.close());
  const closeSoon = () => (timer = globalThis.setTimeout(close, attempt ? GRACE_SECONDS * 1000 : 0));
  signal.addEventListener('abort', closeSoon);
  try {
    const began = performance.now();
    const connection = connect();
    await checkJobStands(job, connection);
    attempt = await fenceAndRestore(setup, connection, connect);
    log.info(
      { keys: attempt.state.keys, seconds: Math.round(performance.now() - began) / 1000 },
      'task running',
    );
    return await attempt.run();
  } catch (failure) {
    return { failure, attempt };
  } finally {
    signal.removeEventListener('abort', closeSoon);
    clearTimeout(timer);
    close();
  }
}
