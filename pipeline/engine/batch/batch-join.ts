/** The batch algorithm: the whole result of a table of sets, from nothing, on any number of threads. */
import { iterationsOf } from '../../similarity/filters/filter.js';
import { shareTest } from '../../similarity/filters/placement.js';
import type { FilterSetting, Plan } from '../../similarity/plan.js';
import { keepRows, ROW_WIDTH, sizeOf, type RowBlock, type SetTable } from '../../similarity/sets/columns.js';
import { Threshold } from '../../similarity/threshold.js';
import { countInRound } from '../counting.js';
import { Blocks } from './blocks.js';
import { BucketJoin } from './bucket-join.js';
import { IndexedGraph } from './indexed-graph.js';
import { countPairs, joinInParts } from './join-in-parts.js';
import { startThreads, type KernelGraph } from './kernel-graph.js';
import { RepeatFilter } from './repeat-filter.js';
import { checkRequest, withRoles, type BatchRequest } from './request.js';
import { fillSubsetTable } from './subset-table.js';
import { SurvivorBuffer } from './survivor-buffer.js';
import type { Slice } from './threads/work-queue.js';

export type { BatchOptions, BatchRequest } from './request.js';

type Rows = Pick<Slice, 'count' | 'comparisons' | 'keys'> & { readonly cells: Int32Array };

/**
 * Yields each pair once, or each node's list, best first. A top-k list lies in one block, in one unbroken run.
 * Undefined is a pause. Its threads end when it does.
 */
export function* batchJoin(given: SetTable, request: BatchRequest): Iterable<RowBlock | undefined> {
  const sets = withRoles(given, request);
  const pool = startThreads(sets, request.threads ?? 1, request.prestarted, request.kernelBytes);
  try {
    const blocks = new Blocks(sets, pool.workspace.threads, pool.workspace.freeBytes);
    const isWhole = blocks.partCount === 1;
    const [first] = isWhole ? [{ sets }] : blocks.parts();
    const indexed = new IndexedGraph(first.sets, pool, !isWhole);
    const plan = request.plan(indexed);
    checkRequest(plan, request);
    const joinPart = (part: SetTable, partRequest: BatchRequest) =>
      joinGraph(new IndexedGraph(part, pool), plan, partRequest);
    for (const block of isWhole
      ? joinGraph(indexed, plan, request)
      : joinInParts(blocks, plan, request, joinPart))
      yield block?.count === 0 ? undefined : block;
  } finally {
    pool.dismiss();
  }
}

function joinGraph(indexed: IndexedGraph, plan: Plan, request: BatchRequest): Iterable<RowBlock | undefined> {
  const { sets, largestSize } = indexed.graph;
  const threshold = new Threshold(plan.query);
  // The kernel compares doubles, which can let through a pair a hair under a threshold of many digits.
  const inDoubt = !threshold.doublesSuffice(largestSize);
  const countOnly = request.countOnly === true && !inDoubt;
  const verified = ({ count, cells, keys, comparisons }: Rows): RowBlock => {
    request.count('comparisons', comparisons);
    const block = { sets, measure: threshold.measure, count, cells, keys };
    if (!inDoubt) return block;
    return keepRows(block, (node, neighbor, overlap) =>
      threshold.isMet(overlap, sizeOf(sets, node), sizeOf(sets, neighbor)),
    );
  };
  const { filter } = plan;
  const join = { indexed, plan, countOnly, verified, request };
  return filter && filter.form !== 'subsets' ? joinBuckets(join, filter) : joinByProbes(join);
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
  const index = indexed.indexFor(plan.query);
  request.count(
    'survivors',
    plan.filter ? yield* fillSubsetTable(graph, indexed.index(), plan.filter, plan.seed) : graph.nodeCount,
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
  const repeats = new RepeatFilter(graph, filter, buckets.lists !== undefined, request.share !== undefined);
  const rounds = request.round === undefined ? plan.rounds : undefined;
  const paired = rounds && new Uint8Array(graph.nodeCount);

  for (const round of rounds?.map((_, index) => index + 1) ?? [request.round ?? 0]) {
    if (paired) countInRound(request, 'active', round, retire(paired, graph, buffer));
    const iterations = iterationsOf(plan, round);
    repeats.startRound(iterations.first);
    for (const done of buffer.fill(iterations)) {
      yield;
      if (done === undefined) continue;
      countInRound(request, 'survivors', round, buffer.survivors);
      yield* buffer.group();
      repeats.startFill();
      for (const slice of buckets.join(buffer, countOnly && !repeats.needsRows && !paired)) {
        const block = repeats.drop(verified(slice));
        if (paired) countPairs(request, round, paired, block);
        yield block;
      }
      request.progress(paired ? `round ${round}` : 'joining', done);
    }
  }
  for (const { cells } of buckets.lists?.rows() ?? [])
    yield verified({ count: cells.length / ROW_WIDTH, cells, comparisons: 0 });
}

/** Leaves the paired nodes out of the next round. Returns how many nodes remain. */
function retire(paired: Uint8Array, { nodeAt }: KernelGraph, { retired }: SurvivorBuffer): number {
  let active = 0;
  for (let position = 0; position < nodeAt.length; position++) {
    active += 1 - (retired[position] = paired[nodeAt[position]]);
  }
  return active;
}
