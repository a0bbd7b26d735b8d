import type { Plan } from '../../similarity/plan.js';
import type { Tuning } from './tuning.js';

/** The part of a result that one join task keeps. */
export interface Scope {
  readonly plan: Plan;
  readonly partition: number;
  readonly partitions: number;
  /** The round of matching, or 0. */
  readonly round: number;
  readonly tuning: Tuning;
}
