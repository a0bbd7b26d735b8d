/** The batch algorithm: the whole result of a table of sets, from nothing, on any number of threads. */
import type { Monitor } from '../../dataflow/stage.js';
import { hasOneBucketEach, iterationsOf } from '../../similarity/filters/filter.js';
import { shareTest, type Share } from '../../similarity/filters/placement.js';
import type { FilterSetting, Plan } from '../../similarity/plan.js';
import { keepRows, ROW_WIDTH, sizeOf, type RowBlock, type SetTable } from '../../similarity/sets/columns.js';
import { PairSet } from '../../similarity/sets/pair-set.js';
import { Threshold } from '../../similarity/threshold.js';
import { countInRound } from '../counting.js';
import { BucketJoin } from './bucket-join.js';
import { ExactIndex } from './exact-index.js';
import { IndexedGraph } from './indexed-graph.js';
import type { KernelGraph } from './kernel-graph.js';
import { fillSubsetTable } from './subset-table.js';
import { SurvivorBuffer } from './survivor-buffer.js';
import type { PrestartedWorkers } from './threads/prestarted-workers.js';
import type { Slice } from './threads/work-queue.js';

export interface BatchOptions {
  readonly threads?: number;
  /** Those of the threads that have started already. */
  readonly prestarted?: PrestartedWorkers;
  /** Rows are counted, and may come without their cells. */
  readonly countOnly?: boolean;
}

export interface BatchRequest extends BatchOptions, Monitor {
  /** Asked once, so that a plan can depend on the graph. */
  plan(indexed: IndexedGraph): Plan;
  /**
   * Exact only. Node → its bits from roles.ts. Rows are then directed: each query's top k, or all its partners,
   * among the other nodes that are targets.
   */
  readonly roles?: Uint8Array;
  /** Runs only this round's iterations, on all the nodes, and retires none. Round 0 is every iteration. */
  readonly round?: number;
  /** LSF only. Two nodes are compared only if they share a bucket that is placed in this partition. */
  readonly share?: Share;
}

type Rows = Pick<Slice, 'count' | 'comparisons'> & { readonly cells: Int32Array };

/**
 * Yields each pair once, or each node's list, best first. A top-k list lies in one block, in one unbroken run.
 * Undefined is a pause. Its threads end when it does.
 */
export function* batchJoin(sets: SetTable, request: BatchRequest): Iterable<RowBlock | undefined> {
  const indexed = new IndexedGraph(sets, request.threads ?? 1, request.prestarted);
  try {
    const plan = request.plan(indexed);
    checkRequest(sets, plan, request);
    const threshold = new Threshold(plan.query);
    // The kernel compares doubles, which can let through a pair a hair under a threshold of many digits.
    const inDoubt = !threshold.doublesSuffice(indexed.graph.largestSize);
    const countOnly = request.countOnly === true && !inDoubt;
    const verified = ({ count, cells, comparisons }: Rows): RowBlock => {
      request.count('comparisons', comparisons);
      const block = { sets, measure: threshold.measure, count, cells };
      if (!inDoubt) return block;
      return keepRows(block, (node, neighbor, overlap) =>
        threshold.isMet(overlap, sizeOf(sets, node), sizeOf(sets, neighbor)),
      );
    };
    const { filter } = plan;
    const join = { indexed, plan, countOnly, verified, request };
    for (const block of filter && filter.form !== 'subsets'
      ? joinBuckets(join, filter)
      : joinByProbes(join)) {
      yield block?.count === 0 ? undefined : block;
    }
  } finally {
    indexed.graph.close();
  }
}

function checkRequest(
  { nodeIds }: SetTable,
  { filter, rounds = [] }: Plan,
  { roles, round = 0, share }: BatchRequest,
): void {
  if (roles && filter) throw new Error('roles need the exact strategy');
  if (roles && roles.length !== nodeIds.count)
    throw new Error(`${roles.length} roles were given for ${nodeIds.count} nodes`);
  if (filter?.form === 'subsets' && (share || rounds.length > 0))
    throw new Error('the subsets form has neither shares nor rounds');
  if (share && !filter) throw new Error('a share of the buckets needs the lsf strategy');
  if (share && !(share.partition >= 0 && share.partition < share.partitions)) {
    throw new Error(`there is no partition ${share.partition} among ${share.partitions}`);
  }
  if (round !== 0 && !(round - 1 in rounds)) throw new Error(`the plan has no round ${round}`);
}

interface Join {
  readonly indexed: IndexedGraph;
  readonly plan: Plan;
  readonly countOnly: boolean;
  readonly verified: (rows: Rows) => RowBlock;
  readonly request: BatchRequest;
}

/** The exact strategy, and the subsets form. */
function* joinByProbes({
  indexed,
  plan,
  countOnly,
  verified,
  request,
}: Join): Iterable<RowBlock | undefined> {
  const { graph } = indexed;
  const { roles } = request;
  if (roles) indexed.releaseIndex();
  const index = roles ? new ExactIndex(graph, roles) : indexed.index();
  request.count(
    'survivors',
    plan.filter ? yield* fillSubsetTable(graph, index, plan.filter, plan.seed) : graph.nodeCount,
  );
  let probed = 0;
  for (const slice of index.join(plan.query, countOnly)) {
    request.progress('joining', (probed += slice.itemsDone) / index.probeCount);
    yield verified(slice);
  }
}

function* joinBuckets(
  { indexed, plan, countOnly, verified, request }: Join,
  filter: FilterSetting,
): Iterable<RowBlock | undefined> {
  const { graph } = indexed;
  indexed.releaseIndex();
  const buffer = new SurvivorBuffer(
    graph,
    filter,
    plan.seed,
    request.share && shareTest(filter, request.share, graph.sets.nodeIds),
  );
  yield* buffer.prepare();
  const buckets = new BucketJoin(graph, plan);
  yield* buckets.prepare();
  // A pair comes once for each bucket that it shares, but a top-k list holds it once.
  const seen = buckets.lists || hasOneBucketEach(filter) ? undefined : new PairSet();
  const rounds = request.round === undefined ? plan.rounds : undefined;
  const paired = rounds && new Uint8Array(graph.nodeCount);

  for (const round of rounds?.map((_, index) => index + 1) ?? [request.round ?? 0]) {
    if (paired) countInRound(request, 'active', round, retire(paired, graph, buffer));
    for (const done of buffer.fill(iterationsOf(plan, round))) {
      yield;
      if (done === undefined) continue;
      countInRound(request, 'survivors', round, buffer.survivors);
      yield* buffer.group();
      for (const slice of buckets.join(buffer, countOnly && !seen && !paired)) {
        const block = seen
          ? keepRows(verified(slice), (node, neighbor) => seen.add(node, neighbor))
          : verified(slice);
        if (paired) markPaired(paired, block);
        if (paired) request.count(`pairs.${round}`, block.count);
        yield block;
      }
      request.progress(paired ? `round ${round}` : 'joining', done);
    }
  }
  for (const cells of buckets.lists?.rows() ?? [])
    yield verified({ count: cells.length / ROW_WIDTH, cells, comparisons: 0 });
}

function markPaired(paired: Uint8Array, { cells }: RowBlock): void {
  for (let at = 0; at < cells.length; at += ROW_WIDTH) paired[cells[at]] = paired[cells[at + 1]] = 1;
}

/** Leaves the paired nodes out of the next round. Returns how many nodes remain. */
function retire(paired: Uint8Array, { nodeAt }: KernelGraph, { retired }: SurvivorBuffer): number {
  let active = 0;
  for (let position = 0; position < nodeAt.length; position++) {
    active += 1 - (retired[position] = paired[nodeAt[position]]);
  }
  return active;
}
