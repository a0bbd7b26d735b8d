/** A join over a graph that keeps changing: the topology on the embedded runner, with the figures so far. */
import type { Change, Neighbor, ResultChange } from '../schemas/records.js';
import { edits } from './channels.js';
import type { Batch, ColumnBatch, Flow } from './dataflow/batch.js';
import { EmbeddedRunner } from './dataflow/embedded-runner.js';
import type { Plan } from './similarity/plan.js';
import type { RowBlock, SetTable } from './similarity/sets/columns.js';
import type { IngestTask } from './stages/ingest.js';
import type { JoinTask } from './stages/join.js';
import { Totals } from './stats.js';
import { topology } from './topology.js';

/** One partition, so the join's own index can answer for the whole result. */
export class UnboundedJoin {
  private readonly runner: EmbeddedRunner;
  private readonly ingest: IngestTask;
  private readonly join: JoinTask;
  private readonly counters = new Totals();

  constructor(readonly plan: Plan) {
    this.runner = new EmbeddedRunner(topology({ plan, listsAsRows: true }), { counters: this.counters });
    this.ingest = this.runner.tasksOf('ingest')[0] as IngestTask;
    this.join = this.runner.tasksOf('join')[0] as JoinTask;
  }

  /** Applies a batch, and yields what it does to the result, in slices that may be empty. Read it to its end. */
  *apply(
    changes: readonly Change[] | ColumnBatch<Change, SetTable>,
  ): Iterable<Batch<Flow<ResultChange, RowBlock>>> {
    for (const outputs of this.runner.sendBatch(edits, changes))
      yield (outputs.at(0)?.records ?? []) as ResultChange[];
  }

  /** The nodes that can have neighbours. */
  nodes(): string[] {
    return this.join.residents();
  }

  /** Best first. */
  neighborsOf(node: string): Neighbor[] {
    return this.join.neighborsOf(node);
  }

  /** Nodes, edges and pairs as they are now; survivors and comparisons over all changes so far. */
  stats() {
    const sizes = {
      nodes: this.ingest.nodeCount,
      edges: this.ingest.countEdges(),
      pairs: this.join.rowsGained,
    };
    return this.counters.statsOf(this.plan, sizes, 1);
  }
}
