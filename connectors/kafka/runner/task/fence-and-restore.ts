/** How a task begins, on assignment and after every failure: fence, read the offsets, restore, seek. */
import { TimeSlice } from '../../../../pipeline/dataflow/time-slice.js';
import { TimeLeft } from '../../../time-left.js';
import type { Connection } from '../../client/connection.js';
import { TRANSACTION_SECONDS, Transactions } from '../../client/transactions.js';
import { checkInRange, checkTombstones } from '../deployment/lost-input.js';
import { Positions } from '../deployment/positions.js';
import { readerOf } from '../messages/codecs.js';
import { Inbox } from '../messages/inbox.js';
import { TaskAttempt } from './attempt.js';
import { inTurn } from './heavy-work.js';
import type { TaskSetup } from './task-setup.js';
import { TaskState } from './task-state.js';

/** A task with no more keys than this does not wait for its turn to restore. */
const LIGHT_KEYS = 50_000;

/** Fences first, because only then do the offsets and the changelog stand still and agree. */
export async function fenceAndRestore(
  setup: TaskSetup,
  connection: Connection,
  connect: () => Connection,
): Promise<TaskAttempt> {
  const { job, step, partition, observer, signal } = setup;
  const id = { step: step.name, partition };
  // A batch that cannot be made smaller may only need more time.
  const seconds = TRANSACTION_SECONDS * (setup.failures > 0 ? 3 : 1);
  const transactions = await Transactions.fence(
    connection,
    job.names.transactionalId(step.name, partition),
    seconds,
  );
  const inputs = job.inputsOfTask(step, partition);
  const [checkpoints] = await new Positions(job, connection, id).of(step, [partition]);
  for (const [index, source] of inputs.entries()) {
    const standing = checkpoints[index];
    const reading = { step, channel: step.inputs[index].name, source, standing };
    await checkInRange(job, connection, reading);
    await checkTombstones(job, connection, reading);
    if (standing.from === 'start' && standing.offset > 0)
      setup.log.warn(
        { topic: source.topic, offset: standing.offset },
        'the topic has lost its start; the result will lack what was there',
      );
  }

  const state = new TaskState(job, step, partition, checkpoints[0].totals);
  state.restarts = (checkpoints[0].vitals?.restarts ?? -1) + 1;
  const timeLeft = new TimeLeft();
  const logProgress = (phase: string, done: number) => {
    const progress = timeLeft.note(phase, done);
    if (progress) setup.log.info(progress, phase);
  };
  const report = (done: number) => {
    logProgress('restoring', done);
    signal.throwIfAborted();
    observer.alive(id, 'restoring', { restored: done });
  };
  const restore = () => state.restore(connection, new TimeSlice(signal), report);
  await (checkpoints[0].keys > LIGHT_KEYS ? inTurn(restore, () => report(0)) : restore());
  state.checkAgainst(checkpoints[0]);
  state.onProgress = logProgress;
  const inboxes = step.inputs.map(
    (channel, index) =>
      new Inbox(connect(), inputs[index], readerOf(channel, job.roleOf(channel.name)), checkpoints[index]),
  );
  const attempt = new TaskAttempt(setup, connection, transactions, state, inboxes);
  if (checkpoints.some(({ from }) => from !== 'group')) await attempt.recordStart();
  return attempt;
}
