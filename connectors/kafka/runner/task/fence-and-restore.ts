/** How a task begins, on assignment and after every failure: fence, read the offsets, restore, seek. */
import { TimeSlice } from '../../../../pipeline/dataflow/time-slice.js';
import { TimeLeft } from '../../../time-left.js';
import type { Connection } from '../../client/connection.js';
import { KafkaFailure, RECORDS_LOST } from '../../client/failure.js';
import { committedOffsets, offsetAt } from '../../client/offsets.js';
import type { TopicPartition } from '../../client/records.js';
import { Transactions } from '../../client/transactions.js';
import { readerOf } from '../messages/codecs.js';
import { Inbox } from '../messages/inbox.js';
import { TaskAttempt } from './attempt.js';
import { readCheckpoint } from './checkpoint.js';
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
  const transactions = await Transactions.fence(connection, job.names.transactionalId(step.name, partition));
  const inputs = job.inputsOfTask(step, partition);
  const checkpoints = (await committedOffsets(connection, job.names.group(step.name), inputs)).map(
    readCheckpoint,
  );
  for (const [index, input] of inputs.entries())
    await checkInRange(connection, input, checkpoints[index].offset);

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
    observer.alive({ step: step.name, partition }, 'restoring', { restored: done });
  };
  const restore = () => state.restore(connection, new TimeSlice(signal), report);
  await (checkpoints[0].keys > LIGHT_KEYS ? inTurn(restore, () => report(0)) : restore());
  state.checkAgainst(checkpoints[0]);
  state.onProgress = logProgress;
  const inboxes = step.inputs.map(
    (channel, index) =>
      new Inbox(connect(), inputs[index], readerOf(channel, job.roleOf(channel.name)), checkpoints[index]),
  );
  return new TaskAttempt(setup, connection, transactions, state, inboxes);
}

/** Skipping lost input would leave the result wrong without a word. */
async function checkInRange(connection: Connection, input: TopicPartition, offset: number): Promise<void> {
  const start = await offsetAt(connection, input, 'start');
  const end = await offsetAt(connection, input, 'end');
  if (offset >= start && offset <= end) return;
  const holds = `partition ${input.partition} of ${input.topic} holds offsets ${start} to ${end}`;
  throw new KafkaFailure(
    `input was lost: ${holds}, and the job had reached ${offset}`,
    'rejected',
    RECORDS_LOST,
  );
}
