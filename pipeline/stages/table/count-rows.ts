import { EditReader, EditWriter, Op, type EditBlock } from '../../../schemas/codecs/edit-block.js';
import { WEIGHT_LIMITS } from '../../../schemas/limits.js';
import { recordsOf, type Batch } from '../../dataflow/batch.js';
import type { ColumnarStage, ColumnarTask } from '../../dataflow/stage.js';
import type { Store } from '../../dataflow/store.js';
import type { Requests } from '../flows.js';
import type { TableEdits } from './channels.js';
import type { TableSource } from './table.js';

/** The rows behind an edge: how many, or if they have weights, how many of each, in ascending order. */
type Tally = number | [weight: number, rows: number][];

/**
 * Counts the rows behind each edge, and lets a remove through only for the last. If they have weights, the edge's is
 * their sum. It is part of ingest, and bears that name.
 */
export function countRows({ weightField }: TableSource): ColumnarStage<Requests, Requests> {
  return {
    columnar: true,
    name: 'ingest',
    open: (context) => new CountTask(context.store({ name: 'counts' }), weightField !== undefined),
  };
}

class CountTask implements ColumnarTask<Requests, Requests> {
  private readonly writer = new EditWriter();

  constructor(
    private readonly tallies: Store<Tally>,
    private readonly sums: boolean,
  ) {}

  *process(batch: Batch<Requests>): Iterable<Requests['record'][]> {
    const passed: Requests['record'][] = [];
    for (const record of recordsOf(batch)) {
      const { counted } = record as TableEdits;
      const edits = counted ? this.count(record as TableEdits) : record;
      if (counted !== 'copied') passed.push(edits);
      yield [];
    }
    yield passed;
  }

  /** An add or a remove here has one dimension. */
  private count(block: EditBlock): EditBlock {
    const { writer } = this;
    for (const reader = new EditReader(block); reader.next();) {
      const isEdge = reader.op === Op.add || reader.op === Op.remove;
      const dimensions = isEdge && this.sums ? reader.dimensions() : [];
      reader.skipDimensions();
      const tally = isEdge ? this.tally(reader) : undefined;
      if (Array.isArray(tally)) {
        writer.write(Op.add, reader.node, dimensions);
        writer.weight(0, sumOf(tally));
      } else if (tally === undefined || reader.op === Op.add) writer.copy(reader);
      else continue;
      for (let index = 0; block.times.length > 0 && index < reader.length; index++)
        writer.time(reader.timeOf(index));
    }
    return writer.close(block.partition, block.round, block.clock);
  }

  /** Counts the entry's row in or out. Undefined if its edge is left with none. */
  private tally(reader: EditReader): Tally | undefined {
    // The entry's bytes after its op: the node and the dimension, each with its length.
    const edge = reader.bytes.toString('latin1', reader.entryStart + 1, reader.at - 1);
    const [before, step] = [this.tallies.get(edge), reader.op === Op.add ? 1 : -1];
    const now = this.sums
      ? withRow(Array.isArray(before) ? before : [], reader.hasWeights ? reader.weightOf(0) : 1, step)
      : Number(before ?? 0) + step;
    const isLeft = (Array.isArray(now) ? now.length : now) > 0;
    if (isLeft) this.tallies.set(edge, now);
    else this.tallies.delete(edge);
    return isLeft ? now : undefined;
  }
}

type Weights = Exclude<Tally, number>;

function withRow(weights: Weights, weight: number, step: number): Weights {
  const rows = (weights.find(([each]) => each === weight)?.[1] ?? 0) + step;
  const others = weights.filter(([each]) => each !== weight);
  return rows > 0 ? [...others, [weight, rows] as Weights[0]].sort(([a], [b]) => a - b) : others;
}

/** Added up afresh, since a running sum would keep the rounding errors of rows that are gone. */
function sumOf(weights: Weights): number {
  const sum = weights.reduce((total, [weight, rows]) => total + weight * rows, 0);
  return Math.min(sum, WEIGHT_LIMITS.most);
}
