import { Op, type EditBlock } from '../../../schemas/codecs/edit-block.js';
import { SIDE_MARKS } from '../../../schemas/ids.js';
import type { Neighbor } from '../../../schemas/records.js';
import type { Monitor } from '../../dataflow/stage.js';
import { Grid } from '../../similarity/filters/grid.js';
import { takesPart } from '../../similarity/query.js';
import type { RowBlock, SetTable } from '../../similarity/sets/columns.js';
import { DeltaBatch } from '../../similarity/sets/delta-batch.js';
import { NumberedEdits } from '../../similarity/sets/numbered-edits.js';
import { SetEditor } from '../../similarity/sets/set-editor.js';
import { SetStore } from '../../similarity/sets/set-store.js';
import { Threshold } from '../../similarity/threshold.js';
import { weightedSet } from '../../similarity/weights.js';
import { batchJoin, type BatchOptions } from '../batch/batch-join.js';
import { countInRound } from '../counting.js';
import { Ranking } from './lists/ranking.js';
import { LiveIndex } from './overlaps/live-index.js';
import { Budget } from './rejoin.js';
import { Reporter, SLICE_ROWS, type Reporting } from './reporter.js';
import type { ResultKeeper, Slices } from './result-keeper.js';
import type { Scope } from './scope.js';
import { ThresholdJoin } from './threshold-join.js';
import { TopKJoin } from './top-k-join.js';

/** Roughly, how much of a restore goes to the sets, and not to joining them. */
const EDITING_SHARE = 0.3;

/** One partition's part of the result, kept current. It takes a batch node by node, or as a whole if that is cheaper. */
export class LiveJoin {
  readonly store: SetStore;
  private readonly index: LiveIndex;
  private readonly reporter: Reporter;
  private readonly keeper: ResultKeeper;
  private readonly edits: NumberedEdits;
  private readonly deltas: DeltaBatch;

  constructor(
    private readonly scope: Scope,
    private readonly monitor: Monitor,
    reporting: Reporting,
  ) {
    const { plan, partition, partitions, tuning } = scope;
    const { weighted, twoSided } = plan.query;
    // Under LSF a partition holds nodes by their buckets, and only their sides give them roles.
    const grid =
      plan.filter || partitions === 1
        ? new Grid(1, 1, twoSided)
        : new Grid(partitions, tuning.columns, twoSided);
    this.store = new SetStore({
      weighted,
      spareIds: tuning.spareIds,
      rolesOf:
        grid.partitions > 1 || twoSided
          ? (...id) => grid.rolesIn(partition % grid.partitions, ...id)
          : undefined,
    });
    this.deltas = new DeltaBatch(weighted);
    this.edits = new NumberedEdits(this.store);
    this.index = new LiveIndex(this.store, new Threshold(plan.query), scope);
    this.reporter = new Reporter(this.index, reporting);
    const { topK } = plan.query;
    this.keeper =
      topK === undefined
        ? new ThresholdJoin(this.index, this.reporter, monitor)
        : new TopKJoin(this.index, this.reporter, monitor, topK);
  }

  /** How many rows its part of the result has, if it was not restored. */
  get rowCount(): number {
    return this.reporter.rowCount;
  }

  /** How many entries all its tables hold. */
  get footprint(): number {
    return this.store.edgeCount + this.index.footprint + this.keeper.footprint;
  }

  /** Takes a starting graph, on any number of threads, and yields its result. Undefined is a pause. */
  *start(sets: SetTable, options: BatchOptions): Iterable<RowBlock | undefined> {
    const { keeper } = this;
    const { plan } = this.scope;
    this.store.load(sets);
    keeper.reserve();
    const withSpares = { ...plan, query: { ...plan.query, topK: keeper.listLength } };
    for (const block of batchJoin(sets, { ...this.monitor, ...options, plan: () => withSpares })) {
      const rows = block && keeper.adopt(block);
      this.reporter.rowCount += rows?.count ?? 0;
      yield rows;
    }
    // The keeper may move the stored overlaps, and does so before there are many.
    for (const steps = this.index.warm()[Symbol.iterator](); steps.next().done !== true;) {
      keeper.warm();
      yield undefined;
    }
  }

  /** Takes edits whose result was reported before. It yields now and then. */
  *restore(blocks: readonly EditBlock[]): Iterable<unknown> {
    const editor = new SetEditor(this.store);
    for (const [index, block] of blocks.entries()) {
      this.monitor.progress('restoring', (EDITING_SHARE * index) / blocks.length);
      yield editor.apply(block);
    }
    this.keeper.reserve();
    yield* this.keeper.restore((phase, done) =>
      this.monitor.progress(phase, EDITING_SHARE + (1 - EDITING_SHARE) * done),
    );
  }

  /** Takes edges that really came and went, and yields what that changes, in slices that may be empty. */
  *apply(blocks: readonly EditBlock[]): Slices {
    const { index, keeper, reporter, deltas } = this;
    for (const block of blocks) {
      this.note(block);
      if (blocks.length > 1) yield [];
    }
    keeper.reserve();
    const budget = new Budget(index, deltas.nodes.length, deltas.edgeCount);
    for (let done = 0; done < deltas.nodes.length; done++) {
      const way = this.scope.tuning.way?.();
      if (way === undefined ? budget.isSpent(done) : way === 'batch') {
        yield* keeper.rejoin(deltas, done, () => this.applyAll(done));
        break;
      }
      if (done === 0 && !index.reserve()) yield* pauses(index.prepare());
      const delta = deltas.deltaAt(done);
      if (delta.isEmpty) continue;
      keeper.update(delta, way);
      index.settle(delta.node);
      if (reporter.isDue) yield* reporter.slices();
    }
    deltas.clear();
    yield* keeper.finish();
    this.monitor.count('comparisons', index.comparisons);
    // With more partitions, the filter stage has counted them.
    if (this.scope.partitions === 1)
      countInRound(this.monitor, 'survivors', this.scope.round, index.survivors);
    index.comparisons = index.survivors = 0;
  }

  /** Forgets the ids that are no longer used, if there are many. Returns the nodes' new numbers if it does. */
  compact(): Int32Array | undefined {
    if (!this.store.isWasteful) return undefined;
    this.index.forget();
    this.reporter.forget();
    return this.keeper.compact();
  }

  /** Best first. Ask between batches. */
  neighborsOf(id: string): Neighbor[] {
    const node = this.store.nodeIds.findText(this.scope.plan.query.twoSided ? SIDE_MARKS.first + id : id);
    if (node < 0 || this.store.sizeOf(node) === 0) return [];
    if (this.keeper.listLength === undefined) Array.from(this.index.prepare());
    return this.keeper.neighborsOf(node);
  }

  /** The nodes most like a set that is not in the graph, given with its weights, best first. It is exact under any strategy. */
  similarTo(set: ReadonlyMap<string, number>, topK?: number): Neighbor[] {
    const { store, index } = this;
    const { dimensions } = index;
    if (!takesPart(this.scope.plan.query, set.size)) return [];
    const numbered = Array.from(set, ([id, weight]) => ({
      dimension: store.dimensionIds.findText(id),
      weight,
    }));
    // Dimensions that no node has come last. They count only in the set's size.
    numbered.sort((a, b) => b.dimension - a.dimension);
    dimensions.length = 0;
    for (const { dimension } of numbered) if (dimension >= 0) dimensions.push(dimension);
    const weights = Float64Array.from(numbered, ({ weight }) => weight);
    const overlaps = index.overlapsOfOutsider(set.size, () => ({
      ...weightedSet(index.threshold.measure, dimensions.values, weights, 0, set.size),
      end: dimensions.length,
    }));
    return new Ranking(index).neighbors(overlaps, set.size, topK);
  }

  private note(block: EditBlock): void {
    const { edits } = this;
    edits.open(block);
    while (edits.next())
      this.deltas.note(
        edits.node,
        edits.dimensions,
        edits.start,
        edits.end,
        edits.op === Op.add,
        block.weights,
      );
  }

  private *applyAll(first: number): Slices {
    const { store, deltas, index } = this;
    index.forget();
    store.rows.expect(deltas.edgeCount);
    for (let at = first; at < deltas.nodes.length; at++) {
      const { node, added, removed, weights } = deltas.deltaAt(at);
      store.remove(node, removed.values, removed.length);
      store.add(node, added.values, added.length);
      if (weights.size > 0) for (const [dimension, weight] of weights) store.weigh(node, dimension, weight);
      if (this.scope.plan.filter === undefined && store.sizeOf(node) > 0) index.survivors++;
      if (at % SLICE_ROWS === 0) yield [];
    }
    deltas.clear();
  }
}

function* pauses(steps: Iterable<unknown>): Slices {
  for (const work = steps[Symbol.iterator](); work.next().done !== true;) yield [];
}
