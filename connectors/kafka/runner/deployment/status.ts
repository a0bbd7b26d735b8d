/** How a job stands, from its committed offsets and what the tasks keep beside them. */
import type { Step } from '../../../../pipeline/dataflow/pipeline.js';
import type { Counts } from '../../../../pipeline/dataflow/stage.js';
import { memberCount } from '../../client/admin.js';
import type { Deployment } from './deployment.js';
import { endsOf } from './drain.js';
import { keyOfTask, Positions } from './positions.js';
import { troublesSince, type Trouble } from './troubles.js';
import type { Vitals } from '../task/checkpoint.js';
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
  /** Why it is behind, if it has failed since its last commit. */
  readonly trouble?: string;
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
  const positions = new Positions(job, job.connection);
  for (const step of job.steps) steps.push(await stepStatus(job, step, positions));
  return steps;
}

export function sumOfTotals(parts: readonly { totals: Counts }[]): Counts {
  const sum: Counts = {};
  for (const { totals } of parts)
    for (const [name, amount = 0] of Object.entries(totals)) sum[name] = (sum[name] ?? 0) + amount;
  return sum;
}

async function stepStatus(job: Deployment, step: Step, positions: Positions): Promise<StepStatus> {
  const group = job.names.group(step.name);
  const partitions: PartitionStatus[] = [];
  const tasks = await job.tasksOf(step);
  const standings = await positions.of(step, [...tasks.keys()]);
  let troubles: Map<string, Trouble> | undefined;
  for (const [partition, committed] of standings.entries()) {
    const ends = await endsOf(job, tasks[partition]);
    const lag = committed.reduce((sum, { offset }, index) => sum + Math.max(ends[index] - offset, 0), 0);
    const [{ keys, totals, vitals, offset, at = 0 }] = committed;
    const place = { ...tasks[partition][0], offset, metadata: '' };
    const secondsBehind = lag > 0 ? await secondsBehindAt(job.connection, place, job.readsInput(step)) : 0;
    if (lag > 0) troubles ??= await troublesSince(job, Math.min(...standings.map(([{ at = 0 }]) => at)));
    const trouble = lag > 0 ? troubles?.get(keyOfTask({ step: step.name, partition })) : undefined;
    partitions.push({
      partition,
      lag,
      secondsBehind,
      keys,
      ...vitals,
      totals,
      ...(trouble && trouble.at >= at && { trouble: trouble.reason }),
    });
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
