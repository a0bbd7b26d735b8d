import type { ChangeRules } from '../schemas/changes.js';
import type { CheckedChange, ResultChange } from '../schemas/records.js';
import { changes, edits } from './channels.js';
import { changeRulesOf, type JoinConfig } from './config.js';
import type { Batch, Flow } from './dataflow/batch.js';
import { FusedRunner } from './dataflow/fused-runner.js';
import type { LiveJoin } from './engine/incremental/live-join.js';
import { QUERY } from './similarity/roles.js';
import type { RowBlock, SetTable } from './similarity/sets/columns.js';
import { mirrored } from './similarity/sets/mirror.js';
import { shownId } from './similarity/sides.js';
import { graphBatch } from './stages/flows.js';
import { IngestTask } from './stages/ingest.js';
import { JoinTask } from './stages/join.js';
import { Totals } from './stats.js';
import { topology } from './topology.js';

export type ResultBatches = Iterable<Batch<Flow<ResultChange, RowBlock>>>;

/**
 * A join over a graph that keeps changing: the topology, fused in this thread.
 * It has one partition, so the join's own index can answer for the whole result.
 */
export class UnboundedJoin {
  readonly rules: ChangeRules;
  private readonly runner: FusedRunner;
  private readonly ingest: IngestTask;
  private readonly join: JoinTask;
  private readonly counters = new Totals();

  constructor(readonly config: JoinConfig) {
    this.rules = changeRulesOf(config, 'required');
    this.runner = new FusedRunner(topology({ ...config, listsAsRows: true, isFused: true }), this.counters);
    [this.ingest] = this.runner.tasks.filter((task) => task instanceof IngestTask);
    [this.join] = this.runner.tasks.filter((task) => task instanceof JoinTask);
  }

  /** Takes the starting graph, before any change, and yields its result as `apply` does. */
  start(sets: SetTable): ResultBatches {
    return this.runner.send(edits, graphBatch(sets, { isLast: false })) as ResultBatches;
  }

  /** Applies a batch, and yields what it does to the result, in slices that may be empty. Read it to its end. */
  apply(batch: readonly CheckedChange[]): ResultBatches {
    return this.runner.send(
      changes,
      this.config.undirected ? batch.flatMap(mirrored) : batch,
    ) as ResultBatches;
  }

  /** Those that may have neighbours. */
  *nodes(): Iterable<string> {
    const { store } = this.join;
    for (let node = 0; node < store.nodeIds.count; node++)
      if (store.sizeOf(node) > 0 && store.roles[node] & QUERY)
        yield shownId(this.config.plan.query, store.nodeIds, node);
  }

  get queries(): Pick<LiveJoin, 'neighborsOf' | 'similarTo'> {
    return this.join.live;
  }

  /** Nodes, edges and pairs as they are now; survivors and comparisons over all changes so far. */
  stats() {
    const { nodeCount, edgeCount } = this.ingest.store;
    return this.counters.statsOf(
      this.config.plan,
      { nodes: nodeCount, edges: edgeCount, pairs: this.join.live.rowCount },
      1,
    );
  }
}
