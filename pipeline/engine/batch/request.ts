/** What the batch algorithm can be asked. */
import type { Monitor } from '../../dataflow/stage.js';
import type { Share } from '../../similarity/filters/placement.js';
import type { Plan } from '../../similarity/plan.js';
import type { SetTable } from '../../similarity/sets/columns.js';
import type { IndexedGraph } from './indexed-graph.js';
import type { PrestartedWorkers } from './threads/prestarted-workers.js';

export interface BatchOptions {
  readonly threads?: number;
  /** Those of the threads that have started already. */
  readonly prestarted?: PrestartedWorkers;
  /** Rows are counted, and may come without their cells. */
  readonly countOnly?: boolean;
  /** The kernel's memory, by default all that it can address. A graph that needs more is joined in blocks. */
  readonly kernelBytes?: number;
}

export interface BatchRequest extends BatchOptions, Monitor {
  /** Asked once, so that a plan can depend on the graph. */
  plan(indexed: IndexedGraph): Plan;
  /** Exact only, in place of the table's own. Rows are then each query's top k, or all its partners, among the targets. */
  readonly roles?: Uint8Array;
  /** Runs only this round's iterations, on all the nodes, and retires none. Round 0 is every iteration. */
  readonly round?: number;
  /** LSF only. Two nodes are compared only if they share a bucket that is placed in this partition. */
  readonly share?: Share;
}

export function withRoles(sets: SetTable, { roles }: BatchRequest): SetTable {
  if (!roles) return sets;
  if (roles.length !== sets.nodeIds.count)
    throw new Error(`${roles.length} roles were given for ${sets.nodeIds.count} nodes`);
  return { ...sets, roles };
}

export function checkRequest({ filter, rounds = [] }: Plan, { roles, round = 0, share }: BatchRequest): void {
  if (roles && filter) throw new Error('roles need the exact strategy');
  if (filter?.form === 'subsets' && (share || rounds.length > 0))
    throw new Error('the subsets form has neither shares nor rounds');
  if (share && !filter) throw new Error('a share of the buckets needs the lsf strategy');
  if (share && !(share.partition >= 0 && share.partition < share.partitions)) {
    throw new Error(`there is no partition ${share.partition} among ${share.partitions}`);
  }
  if (round !== 0 && !(round - 1 in rounds)) throw new Error(`the plan has no round ${round}`);
}
