/**
 * Where each task stands. Kafka forgets an idle group's offsets, and a queue that is read twice gives a wrong result.
 * So a task also writes its checkpoints to a compacted topic, with its output. That is read only if the group has none.
 */
import type { Step } from '../../../../pipeline/dataflow/pipeline.js';
import type { Connection } from '../../client/connection.js';
import { isFailure } from '../../client/failure.js';
import { readRange, readUncommitted } from '../../client/fetch.js';
import { groupOffsets, offsetAt } from '../../client/offsets.js';
import type { OutgoingRecord, TopicPartition } from '../../client/records.js';
import type { TaskId } from '../observer.js';
import { readCheckpoint, type Checkpoint } from '../task/checkpoint.js';
import type { Deployment } from './deployment.js';

export interface Standing extends Checkpoint {
  /** `reset`: someone has set the group's offset. `start`: the task has never committed. */
  readonly from: 'group' | 'saved' | 'reset' | 'start';
}

export const positionsOf = ({ names }: Deployment): TopicPartition => ({
  topic: names.positions,
  partition: 0,
});

export const keyOfTask = ({ step, partition }: TaskId) => `${step} ${partition}`;

/** One checkpoint for each of the task's inputs. */
export function positionRecord(task: TaskId, checkpoints: readonly Checkpoint[]): OutgoingRecord {
  return { key: keyOfTask(task), value: Buffer.from(JSON.stringify(checkpoints)) };
}

/** It reads the topic at most once, so use a new one where a task may have gone on and lost its offsets since. */
export class Positions {
  private saved: Promise<Map<string, Buffer | null>> | undefined;

  constructor(
    private readonly job: Deployment,
    private readonly connection: Connection,
    /** A task that has been fenced, whose last commit must not be missed. */
    private readonly fenced?: TaskId,
  ) {}

  /** For each of these tasks of the step, and each of its inputs. */
  async of(step: Step, partitions: readonly number[]): Promise<Standing[][]> {
    const { job, connection } = this;
    const tasks = partitions.map((partition) => job.inputsOfTask(step, partition));
    const offsets =
      tasks.length > 0 ? await groupOffsets(connection, job.names.group(step.name), tasks.flat()) : [];
    const standings = tasks.map((): Standing[] => []);
    for (const [at, offset] of offsets.entries()) {
      const [task, input] = [Math.floor(at / step.inputs.length), at % step.inputs.length];
      const committed = offset && readCheckpoint(offset);
      if (committed && offset.metadata !== '' && (committed.job ?? job.layout.id) === job.layout.id) {
        standings[task].push({ ...committed, from: 'group' });
        continue;
      }
      const saved = (await this.savedBy({ step: step.name, partition: partitions[task] })).at(input);
      // Only input may be skipped or read again at will.
      if (offset?.metadata === '' && (!saved || job.roleOf(step.inputs[input].name) === 'input'))
        standings[task].push({
          ...(saved ?? { keys: 0, totals: {} }),
          ...placeOf(offset.offset),
          from: 'reset',
        });
      else if (saved) standings[task].push({ ...saved, from: 'saved' });
      else {
        const start = await offsetAt(connection, tasks[task][input], 'start');
        standings[task].push({ keys: 0, totals: {}, ...placeOf(start), from: 'start' });
      }
    }
    return standings;
  }

  private async savedBy(task: TaskId): Promise<Checkpoint[]> {
    const value = (await (this.saved ??= this.read())).get(keyOfTask(task));
    return value ? (JSON.parse(String(value)) as Checkpoint[]) : [];
  }

  private async read(): Promise<Map<string, Buffer | null>> {
    const { connection, fenced } = this;
    const source = positionsOf(this.job);
    const saved = new Map<string, Buffer | null>();
    try {
      const start = await offsetAt(connection, source, 'start');
      let end = await offsetAt(connection, source, 'stable');
      // Another task's open transaction hides what follows it. It is waited for only if that matters.
      for await (const { key, offset } of fenced ? readUncommitted(connection, source, end) : [])
        if (fenced && String(key) === keyOfTask(fenced)) end = offset + 1;
      for await (const { records } of readRange(connection, source, start, end))
        for (const { key, value } of records) saved.set(String(key), value);
    } catch (error) {
      // A job of format 1 has no such topic, and no task runs on one.
      if (fenced || !isFailure(error, 'UNKNOWN_TOPIC_OR_PARTITION')) throw error;
    }
    return saved;
  }
}

const placeOf = (offset: number) => ({ offset, record: offset, entry: 0 });
