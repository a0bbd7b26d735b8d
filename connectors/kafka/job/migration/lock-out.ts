import type { Step } from '../../../../pipeline/dataflow/pipeline.js';
import type { Connection } from '../../client/connection.js';
import { groupOffsets } from '../../client/offsets.js';
import type { TopicPartition } from '../../client/records.js';
import { Transactions } from '../../client/transactions.js';
import { Positions } from '../../runner/deployment/positions.js';
import { locksOutFirstRelease, writeCheckpoint, type Checkpoint } from '../../runner/task/checkpoint.js';
import type { Job } from '../job.js';

/** Stops the first release's workers for good. A task's checkpoint is written again, in a form that they cannot pass. */

export interface LockedTask {
  readonly step: Step;
  readonly partition: number;
  readonly inputs: readonly TopicPartition[];
  /** One for each input. */
  readonly checkpoints: readonly Checkpoint[];
}

/** Once it resolves, nothing writes to the job's queues, changelogs or result. */
export async function lockOut(job: Job, connection: Connection): Promise<LockedTask[]> {
  const tasks: LockedTask[] = [];
  for (const step of job.steps) {
    const group = job.names.group(step.name);
    for (let partition = 0, count = await job.taskCount(step, connection); partition < count; partition++) {
      // An old worker that takes the task back between these steps fences this commit, and all starts again.
      const transactions = await Transactions.fence(
        connection,
        job.names.transactionalId(step.name, partition),
      );
      const inputs = job.inputsOfTask(step, partition);
      const committed = await groupOffsets(connection, group, inputs);
      const [standings] = await new Positions(job, connection).of(step, [partition]);
      const checkpoints = standings.map(({ offset, record, entry, keys, totals, reached }) => ({
        offset,
        record,
        entry,
        keys,
        totals,
        reached,
      }));
      if (!committed.every((offset) => offset && locksOutFirstRelease(offset)))
        await transactions.commit(
          group,
          inputs.map((input, index) => writeCheckpoint(input, checkpoints[index])),
        );
      tasks.push({ step, partition, inputs, checkpoints });
    }
  }
  return tasks;
}
