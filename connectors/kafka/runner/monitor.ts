/** Turns what the runner tells of its tasks into the answers of the probes, and into telemetry. */
import type { Health } from '../../http/probes.js';
import { oldestChange, SENT_AT } from '../../telemetry/sent-at.js';
import type { Telemetry } from '../../telemetry/telemetry.js';
import type { BatchReport, BatchStart, Gauges, Observer, Phase, RunBatch, TaskId } from './observer.js';

/** Well above the longest wait for Kafka, after which a task starts over by itself. */
const STUCK_SECONDS = 300;

interface TaskHealth extends TaskId, Gauges {
  readonly phase: Phase;
  readonly heardAt: number;
  readonly sentAt?: number;
}

export class Monitor implements Observer, Health {
  private readonly tasks = new Map<string, TaskHealth>();
  private readonly troubles = new Map<string, string | undefined>();
  /** Each step's partitions, or undefined until its group has been joined. */
  private readonly assignments = new Map<string, readonly number[] | undefined>();

  constructor(
    private readonly telemetry: Telemetry,
    private readonly stopping: AbortSignal,
  ) {
    telemetry.observe(() => this.tasks.values());
  }

  /** Time alone never makes a hang: a restore or a batch of any length keeps giving signs of life. */
  whyNotLive(): string | undefined {
    const since = performance.now() - STUCK_SECONDS * 1000;
    // A task that is starting waits for Kafka, which no restart would bring back.
    const stuck = [...this.tasks.values()].find(
      ({ phase, heardAt }) => phase !== 'starting' && heardAt < since,
    );
    return stuck && `${nameOf(stuck)} has made no progress for ${STUCK_SECONDS} seconds`;
  }

  whyNotReady(): string | undefined {
    if (this.stopping.aborted) return 'stopping';
    if (this.assignments.size === 0) return 'starting';
    for (const [step, partitions] of this.assignments) {
      if (partitions === undefined) return `${step} is joining its group`;
      for (const name of partitions.map((partition) => nameOf({ step, partition }))) {
        const trouble = this.troubles.get(name);
        if (trouble !== undefined) return `${name} is failing: ${trouble}`;
        const phase = this.tasks.get(name)?.phase ?? 'starting';
        if (phase !== 'running') return `${name} is ${phase}`;
      }
    }
    return undefined;
  }

  assigned(step: string, partitions: readonly number[] | undefined): void {
    this.assignments.set(step, partitions);
  }

  troubled(task: TaskId, reason: string | undefined): void {
    this.troubles.set(nameOf(task), reason);
  }

  alive(task: TaskId, phase: Phase, gauges?: Gauges): void {
    const name = nameOf(task);
    if (phase === 'starting') this.telemetry.countStart?.(task, this.tasks.has(name));
    if (phase === 'stopped') this.tasks.delete(name);
    else
      this.tasks.set(name, {
        sentAt: Infinity,
        ...this.tasks.get(name),
        ...task,
        ...gauges,
        phase,
        heardAt: performance.now(),
      });
  }

  async batch({ task, inputs, ...rest }: BatchStart, run: RunBatch): Promise<BatchReport> {
    const span = this.telemetry.startBatch({ ...task, ...rest, topic: inputs[0].topic });
    const sentAt = oldestChange(rest);
    const passesOn = sentAt < Infinity && !rest.last;
    this.noteOldest(task, sentAt);
    try {
      const report = await run(
        passesOn ? { ...span.headers, [SENT_AT]: String(sentAt) } : span.headers,
        span.logFields,
      );
      this.noteOldest(task, Infinity);
      span.committed(report.counts);
      return report;
    } catch (error) {
      span.failed(error);
      throw error;
    }
  }

  private noteOldest(task: TaskId, sentAt: number): void {
    const known = this.tasks.get(nameOf(task));
    if (known) this.tasks.set(nameOf(task), { ...known, sentAt });
  }
}

function nameOf({ step, partition }: TaskId): string {
  return `${step} ${partition}`;
}
