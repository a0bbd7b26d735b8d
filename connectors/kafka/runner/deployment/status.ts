/** How a job stands, from its committed offsets and what the tasks keep beside them. */
import type { Step } from '../../../../pipeline/dataflow/pipeline.js';
import type { Counts } from '../../../../pipeline/dataflow/stage.js';
import { memberCount } from '../../client/admin.js';
import { committedOffsets } from '../../client/offsets.js';
import { readCheckpoint, type Vitals } from '../task/checkpoint.js';
import type { Deployment } from './deployment.js';
import { endsOf } from './drain.js';
import { secondsBehindAt } from './seconds-behind.js';

export interface PartitionStatus extends Partial<Vitals> {
  readonly partition: number;
  /** In offsets. One may hold many entries, or only a transaction's marker. */
  readonly lag: number;
  /** The age of the oldest change that waits for it. */
  readonly secondsBehind: number;
  /** How many keys its state has. */
  readonly keys: number;
  readonly totals: Counts;
}

export interface StepStatus {
  readonly stage: string;
  readonly workers: number;
  readonly secondsBehind: number;
  readonly lag: number;
  readonly totals: Counts;
  readonly partitions: readonly PartitionStatus[];
}

export async function statusOf(job: Deployment): Promise<StepStatus[]> {
  const steps: StepStatus[] = [];
  for (const step of job.steps) steps.push(await stepStatus(job, step));
  return steps;
}

export function sumOfTotals(parts: readonly { totals: Counts }[]): Counts {
  const sum: Counts = {};
  for (const { totals } of parts)
    for (const [name, amount = 0] of Object.entries(totals)) sum[name] = (sum[name] ?? 0) + amount;
  return sum;
}

async function stepStatus(job: Deployment, step: Step): Promise<StepStatus> {
  const group = job.names.group(step.name);
  const partitions: PartitionStatus[] = [];
  for (const [partition, inputs] of (await job.tasksOf(step)).entries()) {
    const committed = await committedOffsets(job.connection, group, inputs);
    const ends = await endsOf(job, inputs);
    const lag = committed.reduce((sum, { offset }, index) => sum + Math.max(ends[index] - offset, 0), 0);
    const { keys, totals, vitals } = readCheckpoint(committed[0]);
    const secondsBehind =
      lag > 0 ? await secondsBehindAt(job.connection, committed[0], job.readsInput(step)) : 0;
    partitions.push({ partition, lag, secondsBehind, keys, ...vitals, totals });
  }
  return {
    stage: step.name,
    workers: await memberCount(job.connection, group),
    lag: partitions.reduce((sum, { lag }) => sum + lag, 0),
    secondsBehind: Math.max(0, ...partitions.map(({ secondsBehind }) => secondsBehind)),
    totals: sumOfTotals(partitions),
    partitions,
  };
}
