/** The instruments. docs/operations.md lists them. */
import { metrics, type Counter } from '@opentelemetry/api';
import type { Counts } from '../../pipeline/dataflow/stage.js';
import { memoryUse } from './memory.js';
import { secondsSince } from './sent-at.js';
import type { TaskGauges, TaskName } from './telemetry.js';

/** By the names that the stages count under. */
const COUNTERS = {
  changes: 'Changes applied to the graph',
  survivors: 'Buckets that changed nodes survived in',
  comparisons: 'Pairs of nodes compared',
  pairs: 'Rows written to the result',
  deadLetters: 'Records that could not be applied',
  taskRestarts: 'Times that the task started over after a failure',
};

const GAUGES = {
  lag: ['lag', 'Offsets of input not yet processed'],
  keys: ['state.size', 'Keys that the task holds in memory'],
  restored: ['restore.progress', 'Share of its changelog that the task has restored'],
  stateBytes: ['state.bytes', "The task's state, as its changelog encodes it"],
  sentAt: ['behind_seconds', 'Age of the oldest change that the task is working on'],
} as const;

const MEMORY = {
  usedBytes: ['memory.used_bytes', 'Memory in use'],
  limitBytes: ['memory.limit_bytes', 'The most that it can be'],
} as const;

const DELAY_BOUNDS = [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800];

/** `deadLetters` → `lsf_join.dead_letters` */
export function metricName(name: string): string {
  return `lsf_join.${name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)}`;
}

export class Metrics {
  private readonly meter = metrics.getMeter('lsf-join');
  private readonly counters = new Map<string, Counter>(
    Object.entries(COUNTERS).map(([name, description]) => [
      name,
      this.meter.createCounter(metricName(name), { description }),
    ]),
  );
  private readonly delay = this.meter.createHistogram('lsf_join.end_to_end.delay', {
    description: 'From the oldest change behind a batch to the commit of its result',
    unit: 's',
    advice: { explicitBucketBoundaries: DELAY_BOUNDS },
  });

  constructor(private readonly job: string) {
    for (const field of Object.keys(MEMORY) as (keyof typeof MEMORY)[]) {
      const [name, description] = MEMORY[field];
      this.meter.createObservableGauge(metricName(name), { description }).addCallback((gauge) => {
        for (const kind of ['process', 'heap'] as const)
          gauge.observe(memoryUse(kind)[field], { 'lsf_join.job': job, kind });
      });
    }
  }

  count(task: TaskName, counts: Counts): void {
    for (const [name, amount = 0] of Object.entries(counts))
      this.counters.get(name)?.add(amount, this.labelsOf(task));
  }

  recordDelay(seconds: number): void {
    this.delay.record(seconds, { 'lsf_join.job': this.job });
  }

  observe(read: () => Iterable<TaskGauges>): void {
    for (const field of Object.keys(GAUGES) as (keyof typeof GAUGES)[]) {
      const [name, description] = GAUGES[field];
      this.meter.createObservableGauge(metricName(name), { description }).addCallback((gauge) => {
        for (const task of read()) {
          const value = task[field];
          if (value !== undefined)
            gauge.observe(field === 'sentAt' ? secondsSince(value) : value, this.labelsOf(task));
        }
      });
    }
  }

  // Prometheus keeps the plain label `job` for itself.
  private labelsOf({ step, partition }: TaskName) {
    return { 'lsf_join.job': this.job, stage: step, partition };
  }
}
