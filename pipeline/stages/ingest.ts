import type { EditBlock } from '../../schemas/codecs/edit-block.js';
import type { RoundCall } from '../../schemas/records.js';
import type { JoinConfig } from '../config.js';
import { ColumnBatch, type Batch } from '../dataflow/batch.js';
import type { ColumnarContext, ColumnarStage, ColumnarTask } from '../dataflow/stage.js';
import type { SetTable } from '../similarity/sets/columns.js';
import { DeltaBatch } from '../similarity/sets/delta-batch.js';
import { SetEditor } from '../similarity/sets/set-editor.js';
import { SetStore } from '../similarity/sets/set-store.js';
import { takingPart } from '../similarity/sets/shape.js';
import { writeSet } from '../similarity/sets/write-edits.js';
import { BlockWriters } from './block-writers.js';
import { DeltaSender } from './delta-sender.js';
import { graphBatch, type Edits, type Requests } from './flows.js';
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
  private readonly deltas: DeltaBatch;
  private readonly sender: DeltaSender;
  /** In matching, sets are only stored until a round calls for them. */
  readonly rounds: Rounds | undefined;

  constructor(
    private readonly config: JoinConfig,
    private readonly context: ColumnarContext,
  ) {
    const { plan, window, tuning } = config;
    const { weighted } = plan.query;
    this.deltas = new DeltaBatch(weighted);
    this.store = new SetStore({ timed: window !== undefined, weighted, spareIds: tuning?.spareIds });
    this.editor = new SetEditor(this.store, window);
    this.log = new SetLog(context, this, tuning?.shortLogBytes);
    this.sender = new DeltaSender(this.store, plan, context);
    this.rounds = plan.rounds && new Rounds(this.store, plan.query, context);
  }

  *process(records: Batch<Requests>): Iterable<Batch<Edits>> {
    if (records instanceof ColumnBatch) {
      const { columns, isLast } = records as ColumnBatch<EditBlock, SetTable>;
      if (!isLast) this.editor.load(columns);
      yield graphBatch(takingPart(columns, this.config.plan.query, this.config.only), { isLast });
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
    const sent = rounds ? [] : this.sender.blocksOf(deltas, records);
    deltas.clear();
    yield sent;
    for (const record of records) if (record.op === 'round' && rounds) yield this.answer(rounds, record);
    if (this.store.isWasteful) log.renumber(editor.compact());
    log.trim(0, editor.clock);
  }

  *replay(blocks: readonly EditBlock[]): Iterable<unknown> {
    for (const block of blocks) yield this.editor.apply(block);
  }

  private answer(rounds: Rounds, call: RoundCall): EditBlock[] {
    const writers = new BlockWriters(this.context.partitions);
    writers.round = call.round;
    for (const node of rounds.call(call)) writeSet(writers.to(this.context.partition), this.store, node);
    return writers.take();
  }
}
