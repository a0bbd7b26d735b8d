import { Op, type EditBlock } from '../../schemas/codecs/edit-block.js';
import type { RoundCall } from '../../schemas/records.js';
import type { JoinConfig } from '../config.js';
import { ColumnBatch, type Batch } from '../dataflow/batch.js';
import type { ColumnarContext, ColumnarStage, ColumnarTask } from '../dataflow/stage.js';
import { LARGEST_PLACED } from '../similarity/filters/placement.js';
import { DeltaBatch, type Delta } from '../similarity/sets/delta-batch.js';
import { IntList } from '../similarity/sets/int-list.js';
import { SetEditor } from '../similarity/sets/set-editor.js';
import { SetStore } from '../similarity/sets/set-store.js';
import { writeEdit, writeSet } from '../similarity/sets/write-edits.js';
import { BlockWriters } from './block-writers.js';
import type { Edits, Requests } from './flows.js';
import { Rounds } from './rounds.js';
import { SetLog } from './set-log.js';

/** Keeps each node's set, and passes on only the edges that a batch really adds and removes. */
export function ingest(config: JoinConfig): ColumnarStage<Requests, Edits> {
  return {
    columnar: true,
    name: 'ingest',
    version: config.window === undefined ? undefined : `a window of ${config.window} ms`,
    open: (context) => new IngestTask(config, context),
  };
}

export class IngestTask implements ColumnarTask<Requests, Edits> {
  readonly store: SetStore;
  private readonly editor: SetEditor;
  private readonly log: SetLog;
  private readonly deltas = new DeltaBatch();
  private readonly writers: BlockWriters;
  /** In matching, sets are only stored until a round calls for them. */
  readonly rounds: Rounds | undefined;
  /** Under LSF, a set's partitions follow from the whole of it. */
  private readonly sendsSets: boolean;
  private readonly kept = new IntList();

  constructor(
    { plan, window, tuning }: JoinConfig,
    private readonly context: ColumnarContext,
  ) {
    this.store = new SetStore({ timed: window !== undefined, spareIds: tuning?.spareIds });
    this.editor = new SetEditor(this.store, window);
    this.log = new SetLog(context, this, tuning?.shortLogBytes);
    this.writers = new BlockWriters(context.partitions);
    this.rounds = plan.rounds && new Rounds(this.store, context);
    this.sendsSets = plan.filter !== undefined && context.partitions > 1;
  }

  *process(records: Batch<Requests>): Iterable<Batch<Edits>> {
    if (records instanceof ColumnBatch) {
      if (!records.isLast) this.editor.load(records.columns);
      yield records as Batch<Edits>;
      return;
    }
    const { editor, deltas, log, rounds, context } = this;
    for (const record of records) {
      if (record.op === 'retire') rounds?.retire(record);
      if (record.op !== 'edits') continue;
      log.append(record);
      context.count('changes', editor.apply(record, deltas, context.partition === 0));
      if (records.length > 1) yield [];
    }
    if (rounds) rounds.forgetDeleted(deltas.nodes);
    else for (let at = 0; at < deltas.nodes.length; at++) this.send(deltas.deltaAt(at));
    deltas.clear();
    yield this.writers.take();
    for (const record of records) if (record.op === 'round' && rounds) yield this.answer(rounds, record);
    if (this.store.isWasteful) log.renumber(editor.compact());
    log.trim(0, editor.clock);
  }

  *replay(blocks: readonly EditBlock[]): Iterable<unknown> {
    for (const block of blocks) yield this.editor.apply(block);
  }

  private send({ node, added, removed, length }: Delta): void {
    if (length === 0) return;
    const { store, kept } = this;
    const writer = this.writers.to(this.context.partition);
    if (removed.length > 0) writeEdit(writer, Op.remove, store, node, removed.values, 0, removed.length);
    if (added.length > 0) writeEdit(writer, Op.add, store, node, added.values, 0, added.length);
    if (!this.sendsSets || store.sizeOf(node) - added.length > LARGEST_PLACED) return;
    const { cells, starts, lengths } = store.rows;
    kept.length = 0;
    for (let at = starts[node], next = 0; at < starts[node] + lengths[node]; at++) {
      if (next < added.length && added.values[next] === cells[at]) next++;
      else kept.push(cells[at]);
    }
    writeEdit(writer, Op.keep, store, node, kept.values, 0, kept.length);
  }

  private answer(rounds: Rounds, call: RoundCall): EditBlock[] {
    const writers = new BlockWriters(this.context.partitions);
    writers.round = call.round;
    for (const node of rounds.call(call)) writeSet(writers.to(this.context.partition), this.store, node);
    return writers.take();
  }
}
