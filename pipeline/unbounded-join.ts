import type { ChangeRules } from '../schemas/changes.js';
import type { CheckedChange, ResultChange } from '../schemas/records.js';
import { changes, edits } from './channels.js';
import { changeRulesOf, type JoinConfig } from './config.js';
import type { Batch, Flow } from './dataflow/batch.js';
import { EmbeddedRunner } from './dataflow/embedded-runner.js';
import type { OutputBatch } from './dataflow/step-task.js';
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
 * A join over a graph that keeps changing: the topology on the embedded runner.
 * It has one partition, so the join's own index can answer for the whole result.
 */
export class UnboundedJoin {
  readonly rules: ChangeRules;
  private readonly runner: EmbeddedRunner;
  private readonly ingest: IngestTask;
  private readonly join: JoinTask;
  private readonly counters = new Totals();

  constructor(readonly config: JoinConfig) {
    this.rules = changeRulesOf(config, 'required');
    this.runner = new EmbeddedRunner(topology({ ...config, listsAsRows: true }), { counters: this.counters });
    [this.ingest] = this.runner.tasksOf('ingest').filter((task) => task instanceof IngestTask);
    [this.join] = this.runner.tasksOf('join').filter((task) => task instanceof JoinTask);
  }

  /** Takes the starting graph, before any change, and yields its result as `apply` does. */
  start(sets: SetTable): ResultBatches {
    return resultsOf(this.runner.sendBatch(edits, graphBatch(sets, { isLast: false })));
  }

  /** Applies a batch, and yields what it does to the result, in slices that may be empty. Read it to its end. */
  apply(batch: readonly CheckedChange[]): ResultBatches {
    return resultsOf(
      this.runner.sendBatch(changes, this.config.undirected ? batch.flatMap(mirrored) : batch),
    );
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

function* resultsOf(slices: Iterable<OutputBatch<Batch>[]>): ResultBatches {
  for (const outputs of slices) yield (outputs.at(0)?.records ?? []) as ResultChange[];
}
