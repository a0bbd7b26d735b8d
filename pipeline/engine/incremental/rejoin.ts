import type { Monitor } from '../../dataflow/stage.js';
import { expectedBuckets } from '../../similarity/filters/filter.js';
import { isDirected } from '../../similarity/query.js';
import { keepRows, ROW_WIDTH, type RowBlock } from '../../similarity/sets/columns.js';
import { batchJoin, type BatchRequest } from '../batch/batch-join.js';
import type { LiveIndex } from './overlaps/live-index.js';

/** The batch algorithm on a join task's store: for a start, a restore, and any batch that it is cheaper for. */

const NO_CELLS = new Int32Array(0);

export type Rows = Pick<RowBlock, 'cells' | 'keys'>;

/** Its rows, with the store's numbers in their cells, and empty blocks as pauses. A top-k list has up to `topK`. */
export function* rejoin(index: LiveIndex, monitor: Pick<Monitor, 'progress'>, topK?: number): Iterable<Rows> {
  const { store, scope } = index;
  if (store.nodeCount < 2) return;
  const { plan, round, partition, partitions } = scope;
  const { sets, nodes } = store.toTable();
  const isShare = partitions > 1;
  const hasRoles = plan.query.twoSided === true || (isShare && !plan.filter);
  const roles = hasRoles ? new Uint8Array(nodes.length).map((_, at) => store.roles[nodes[at]]) : undefined;
  const isOnce = !isDirected(plan.query);
  const request: BatchRequest = {
    plan: () => ({ ...plan, query: { ...plan.query, topK } }),
    round,
    share: isShare && plan.filter ? { partition, partitions } : undefined,
    progress: monitor.progress,
    count(name, amount) {
      if (name === 'comparisons') index.comparisons += amount;
    },
  };
  for (const block of batchJoin({ ...sets, roles }, request)) {
    // A pair belongs to the partition in which its first node is a query.
    const { cells = NO_CELLS, keys } =
      (block && isOnce ? keepRows(block, (node, neighbor) => node < neighbor) : block) ?? {};
    for (let at = 0; at < cells.length; at += ROW_WIDTH) {
      cells[at] = nodes[cells[at]];
      cells[at + 1] = nodes[cells[at + 1]];
    }
    yield { cells, keys };
  }
}

/** In the index's units of work. */
const COST = {
  start: 1.5e6,
  edge: 50,
  node: 400,
  entry: 60,
  bucket: 60,
  changedEdge: 100,
  changedNode: 1500,
};
/** The kernel takes this many nodes of a hot dimension for the cost of one posting. */
const NODES_AT_ONCE = 64;

/** Says when the rest of some work, node by node, would cost more than one pass of the batch algorithm. */
export class Budget {
  private readonly started: number;
  private estimate: number | undefined = undefined;

  constructor(
    private readonly index: LiveIndex,
    private readonly nodeCount: number,
    private readonly changedEdges = 0,
  ) {
    this.started = index.work;
  }

  isSpent(nodesDone: number): boolean {
    const spent = this.index.work - this.started;
    const left = 1 - nodesDone / this.nodeCount;
    const least = left * (COST.changedEdge * this.changedEdges + COST.changedNode * this.nodeCount);
    const likely = nodesDone === 0 ? 0 : (spent / nodesDone) * (this.nodeCount - nodesDone);
    // The estimate takes a pass over the dimensions, so it waits until it could matter.
    const floor = COST.start + COST.edge * this.index.store.edgeCount;
    if (Math.max(least, likely, spent) < floor) return false;
    const estimate = (this.estimate ??= floor + this.joiningCost());
    // A few nodes say little about the rest.
    return least > estimate || spent > estimate || (likely > estimate && spent > estimate / 8);
  }

  private joiningCost(): number {
    const { store, scope } = this.index;
    const { filter, query } = scope.plan;
    const { nodeCount, frequencies } = store;
    let pairs = 0;
    for (let dimension = 0; !filter && dimension < store.dimensionIds.count; dimension++)
      pairs += frequencies[dimension] * Math.min(frequencies[dimension], nodeCount / NODES_AT_ONCE + 32);
    const buckets = filter
      ? filter.iterations * Math.max(1, expectedBuckets(filter, store.edgeCount / nodeCount))
      : 0;
    const entries = Math.min(query.topK ?? 0, nodeCount);
    const once =
      nodeCount * (COST.node + COST.bucket * buckets) +
      (pairs + nodeCount * COST.entry * entries) / scope.partitions;
    // Without lists, what was reported before takes a pass of its own.
    return query.topK === undefined ? 2 * once : once;
  }
}
