import { EdgeBlock, Op, type EditBlock } from '../../schemas/codecs/edit-block.js';
import type { ColumnarContext } from '../dataflow/stage.js';
import { LARGEST_PLACED } from '../similarity/filters/placement.js';
import type { Plan } from '../similarity/plan.js';
import { takesPart } from '../similarity/query.js';
import type { Delta, DeltaBatch } from '../similarity/sets/delta-batch.js';
import { IntList } from '../similarity/sets/int-list.js';
import type { SetStore } from '../similarity/sets/set-store.js';
import { writeEdit } from '../similarity/sets/write-edits.js';
import { lowerBound } from '../wasm/portable.js';
import { BlockWriters } from './block-writers.js';
import type { Requests } from './flows.js';

/** Writes what ingest passes on. To the later stages, a node has no edges while its degree is out of bounds. */
export class DeltaSender {
  private readonly writers: BlockWriters;
  /** Under LSF, a set's partitions follow from the whole of it. */
  private readonly sendsSets: boolean;
  /** Then an edge that has really come or gone is its own delta. */
  private readonly passesEdges: boolean;
  private readonly picked = new IntList();

  constructor(
    private readonly store: SetStore,
    private readonly plan: Plan,
    private readonly context: ColumnarContext,
  ) {
    this.writers = new BlockWriters(context.partitions);
    this.sendsSets = plan.filter !== undefined && context.partitions > 1;
    const { minDegree, maxDegree, weighted } = plan.query;
    this.passesEdges = !weighted && (minDegree ?? maxDegree) === undefined;
  }

  /** For deltas that the store has taken, and the batch that they came from. */
  blocksOf(deltas: DeltaBatch, batch: readonly Requests['record'][]): readonly EditBlock[] {
    if (this.passesEdges && deltas.edgeCount === 1 && batch.length === 1 && batch[0] instanceof EdgeBlock)
      return [batch[0]];
    for (let at = 0; at < deltas.nodes.length; at++) this.send(deltas.deltaAt(at));
    return this.writers.take();
  }

  private send(delta: Delta): void {
    const { node, added, removed, weights } = delta;
    const { store, plan } = this;
    const size = store.sizeOf(node);
    const tookPart = takesPart(plan.query, size - added.length + removed.length);
    const stays = takesPart(plan.query, size);
    if (delta.isEmpty || !(tookPart || stays)) return;
    const writer = this.writers.to(this.context.partition);
    const write = (op: Op, { values, length }: IntList) => {
      if (length > 0 || op === Op.keep) writeEdit(writer, op, store, node, values, 0, length);
    };
    if (!tookPart) {
      const { cells, starts } = store.rows;
      writeEdit(writer, Op.add, store, node, cells, starts[node], starts[node] + size, {
        weights: store.weights,
      });
    } else if (!stays) write(Op.remove, this.withRemoved(this.kept(delta), delta));
    else if (store.weights) {
      write(Op.remove, this.withRemoved(this.reweighed(delta), delta));
      writeEdit(writer, Op.add, store, node, Int32Array.from(weights.keys()), 0, weights.size, {
        weights: Float64Array.from(weights.values()),
      });
    } else {
      write(Op.remove, removed);
      write(Op.add, added);
    }
    if (!this.sendsSets) return;
    if (!tookPart || !stays) write(Op.keep, NO_DIMENSIONS);
    else if (size - added.length <= LARGEST_PLACED) write(Op.keep, this.kept(delta));
  }

  private kept({ node, added }: Delta): IntList {
    const { picked } = this;
    const { cells, starts, lengths } = this.store.rows;
    picked.length = 0;
    for (let at = starts[node], next = 0; at < starts[node] + lengths[node]; at++) {
      if (next < added.length && added.values[next] === cells[at]) next++;
      else picked.push(cells[at]);
    }
    return picked;
  }

  private reweighed({ added, weights }: Delta): IntList {
    const { picked } = this;
    picked.length = 0;
    for (const dimension of weights.keys()) {
      const at = lowerBound(added.values, 0, added.length, dimension);
      if (at === added.length || added.values[at] !== dimension) picked.push(dimension);
    }
    return picked;
  }

  private withRemoved(list: IntList, { removed }: Delta): IntList {
    for (let at = 0; at < removed.length; at++) list.push(removed.values[at]);
    return list;
  }
}

const NO_DIMENSIONS = new IntList();
