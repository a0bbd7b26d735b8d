import type { Logger } from 'pino';
import type { Step } from '../../../../pipeline/dataflow/pipeline.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Observer } from '../observer.js';

/** What a task is given, for each of its attempts. */
export interface TaskSetup {
  readonly job: Deployment;
  readonly step: Step;
  readonly partition: number;
  readonly log: Logger;
  readonly observer: Observer;
  /** How often committed input is deleted. */
  readonly trimSeconds: number;
  /** How many attempts in a row have failed in their first batch. */
  readonly failures: number;
  /** Asks the task to stop. */
  readonly signal: AbortSignal;
}
