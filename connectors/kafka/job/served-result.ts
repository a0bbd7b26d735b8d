import type { Logger } from 'pino';
import { messageOf } from '../../../schemas/errors.js';
import type { Lookups, Overview } from '../../lookup/lookups.js';
import type { ResultTable } from '../../lookup/result-table.js';
import { statusOf } from '../runner/deployment/status.js';
import { followResult } from './follow-result.js';
import type { Job } from './job.js';
import { applyRecord, tableOf } from './result-records.js';

/** However many ask, Kafka is asked at most this often. */
const FRESH_MILLISECONDS = 1000;
const PATIENCE_MILLISECONDS = 3000;

type Figures = Omit<Overview, 'job' | 'question'>;

/** A copy of a job's result topic. */
export class ServedResult implements Lookups {
  readonly table: ResultTable;
  readonly twoSided?: boolean;
  isReady = false;
  private problem: string | undefined;
  private figures: Promise<Figures> | undefined;

  constructor(
    private readonly job: Job,
    private readonly question: string,
  ) {
    this.table = tableOf(job);
    this.twoSided = job.definition.plan.query.twoSided;
  }

  /** Keeps the table current until the signal. */
  async follow(log: Logger, signal: AbortSignal): Promise<void> {
    const { table } = this;
    for await (const { records, hasCaughtUp, problem } of followResult(this.job, signal)) {
      for (const record of records) applyRecord(this.job, table, record);
      if (problem !== undefined && this.problem === undefined)
        log.warn({ reason: problem }, 'cannot read the result; serving what it has, and trying again');
      if (hasCaughtUp && !this.isReady) log.info({ rows: table.rowCount }, 'ready');
      [this.isReady, this.problem] = [hasCaughtUp, problem];
    }
  }

  async overview(): Promise<Overview> {
    const asked = (this.figures ??= this.askKafka());
    const figures = await new Promise<Figures>((resolve) => {
      const timer = setTimeout(resolve, PATIENCE_MILLISECONDS, {
        stages: [],
        problem: 'Kafka is not answering',
      });
      void asked.then(resolve).finally(() => clearTimeout(timer));
    });
    const problem = this.problem ?? figures.problem;
    return { job: this.job.names.job, question: this.question, ...figures, problem };
  }

  private async askKafka(): Promise<Figures> {
    try {
      const steps = (await statusOf(this.job)).filter(({ partitions }) => partitions.length > 0);
      const ingest = steps.find(({ stage }) => stage === 'ingest');
      return {
        nodes: ingest?.partitions.reduce((sum, { keys }) => sum + keys, 0),
        stages: steps.map(({ stage, workers, lag, secondsBehind }) => ({
          stage,
          workers,
          lag,
          secondsBehind,
        })),
      };
    } catch (error) {
      // A reader of the result may have no right to the job's groups.
      return { stages: [], problem: messageOf(error) };
    } finally {
      setTimeout(() => (this.figures = undefined), FRESH_MILLISECONDS).unref();
    }
  }
}
