/** A join over a graph that keeps changing: the topology on the embedded runner, with the figures so far. */
import type { Change, Neighbor, ResultChange } from '../schemas/records.js';
import type { JoinStats } from './bounded-join.js';
import { edits, pairs } from './channels.js';
import { EmbeddedRunner } from './dataflow/embedded-runner.js';
import { idText } from './similarity/ids/id-list.js';
import type { Plan } from './similarity/plan.js';
import type { SetTable } from './similarity/sets/columns.js';
import { IngestTask } from './stages/ingest-task.js';
import { JoinTask } from './stages/join-task.js';
import { topology } from './topology.js';

/** One partition, so the join's own index can answer for the whole result. */
export class UnboundedJoin {
  private readonly runner: EmbeddedRunner;
  private readonly ingest: IngestTask;
  private readonly join: JoinTask;
  private readonly totals = new Map<string, number>();

  constructor(readonly plan: Plan) {
    const { pipeline } = topology({ query: plan.query, plan: () => plan, listsAsRows: true });
    const count = (name: string, amount: number) => this.totals.set(name, this.total(name) + amount);
    this.runner = new EmbeddedRunner(pipeline, { counters: { count } });
    [this.ingest] = this.runner.tasksOf('ingest').filter((task) => task instanceof IngestTask);
    [this.join] = this.runner.tasksOf('join').filter((task) => task instanceof JoinTask);
  }

  /** Applies a batch, and yields what it does to the result, in slices that may be empty. Read it to its end. */
  *apply(changes: readonly Change[]): Iterable<readonly ResultChange[]> {
    for (const parcels of this.runner.send(edits, changes)) {
      yield (parcels.find(({ channel }) => channel === pairs.name)?.records ?? []) as ResultChange[];
    }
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
  figures(): Omit<JoinStats, 'joinSeconds' | 'totalSeconds'> {
    const { filter, expectedRecall, seed } = this.plan;
    return {
      strategy: filter === undefined ? 'exact' : 'lsf',
      nodes: this.ingest.size(),
      edges: this.ingest.countEdges(),
      pairs: this.join.rowsGained,
      survivors: this.total('survivors'),
      comparisons: this.total('comparisons'),
      expectedRecall,
      seed,
      filter,
      threads: 1,
    };
  }

  private total(name: string): number {
    return this.totals.get(name) ?? 0;
  }
}

/** A graph as one batch. Each node comes once and whole, so from an empty start it causes upserts alone. */
export function changesOf({ nodeIds, dimensionIds, offsets, members }: SetTable): Change[] {
  const dimensions = Array.from({ length: dimensionIds.count }, (_, index) => idText(dimensionIds, index));
  return Array.from({ length: nodeIds.count }, (_, node) => {
    const set = new Array<string>(offsets[node + 1] - offsets[node]);
    for (let at = 0; at < set.length; at++) set[at] = dimensions[members[offsets[node] + at]];
    return { op: 'set', node: idText(nodeIds, node), dimensions: set };
  });
}
