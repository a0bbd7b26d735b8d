import { isDeepStrictEqual } from 'node:util';
import type { Source } from '../../../schemas/options/source.js';
import type { CheckedChange, NodeChange } from '../../../schemas/records.js';
import { SHAPE_LENGTH, type RowEvent, type TableRow } from '../../../schemas/row-events.js';
import type { JoinConfig } from '../../config.js';
import { recordsOf, type Batch } from '../../dataflow/batch.js';
import type { ColumnarContext, ColumnarStage, ColumnarTask } from '../../dataflow/stage.js';
import type { Changes, Edits } from '../flows.js';
import { route } from '../route.js';
import type { RowEvents, TableEdits } from './channels.js';
import { RowStore, type StoredRow } from './row-store.js';

export type TableSource = Pick<Source, 'topic' | 'partial' | 'weightField' | 'timeField'>;

const CHANGES_IN_SLICE = 2 ** 12;
const WHOLE_ROWS = 'have the database log whole rows (PostgreSQL: REPLICA IDENTITY FULL)';

/** Notes which partition of the source each event came from. */
export const readRows: ColumnarStage<RowEvents, RowEvents> = {
  columnar: true,
  name: 'source',
  open: ({ partition }) => ({
    process: (batch) => [recordsOf(batch).map((event) => ({ ...event, partition }))],
  }),
};

/**
 * Keeps each key's rows, and sends an add or a remove for each row that comes or goes. What goes is the row that it
 * holds: an event's old row may be missing or made up, and serves only to pick among the rows of a shared key.
 */
export function table(source: TableSource, config: JoinConfig): ColumnarStage<RowEvents, Edits> {
  return {
    columnar: true,
    name: 'table',
    open: (context) => new TableTask(source, context, route('table', config).open(context)),
  };
}

export class TableTask implements ColumnarTask<RowEvents, Edits> {
  private readonly rows: RowStore;
  private readonly changes: CheckedChange[] = [];

  constructor(
    private readonly source: TableSource,
    private readonly context: ColumnarContext,
    private readonly router: ColumnarTask<Changes, Edits>,
  ) {
    this.rows = new RowStore(context);
  }

  *process(events: Batch<RowEvents>): Iterable<TableEdits[]> {
    for (const event of events) {
      if (event.op !== 'copy') this.apply(event);
      else if (event.after)
        this.rows.add(event.key, { ...event.after, origin: event.origin }, event.keyKind !== 'unique');
      if (this.changes.length >= CHANGES_IN_SLICE) yield* this.send();
    }
    yield* this.send();
  }

  /** The events that give another job's table these rows, without sending any edit. */
  *copies(): Iterable<RowEvent & { readonly after: TableRow }> {
    for (const [key, { origin, ...after }] of this.rows) {
      const keyKind = this.rows.isShared(key) ? 'node' : 'unique';
      yield { op: 'copy', key, keyKind, origin, before: null, after, time: null, partition: 0, offset: 0 };
    }
  }

  private *send(): Iterable<TableEdits[]> {
    for (const blocks of this.router.process(this.changes.splice(0)))
      yield Array.from(blocks, (block) => ({ ...block, counted: 'rows' }));
  }

  private apply(event: RowEvent): void {
    const { rows, source } = this;
    const { key, before, after } = event;
    const [first] = rows.rowsOf(key) as Iterable<StoredRow | undefined>;
    const [gone, fault] = this.replacedBy(event, first);
    const origin =
      first === undefined || (gone.length > 0 && event.origin !== 0) ? event.origin : first.origin;
    for (const { id } of gone) rows.delete(key, id);

    let come: TableRow | null = after && rows.get(key, after.id) ? null : after;
    const leftAlone = come?.holds === 'unchanged';
    if (come && leftAlone) {
      const old = gone.at(0) ?? before;
      come = old && { ...come, dimensions: old.dimensions, holds: old.holds };
    }
    // Ingest has a whole set, so it is kept here only if it may have to be sent again, with another weight or time.
    const isSentOnce = come?.holds === 'set' && (source.weightField ?? source.timeField) === undefined;
    if (come) rows.add(key, { ...come, origin, dimensions: isSentOnce ? [] : come.dimensions });

    // Adds go first, so that an edge that stays is never away.
    if (come && !(leftAlone && isSentOnce)) this.add(come, event.time ?? undefined);
    for (const row of gone)
      if (row.holds !== 'set' || come?.holds !== 'set' || come.node !== row.node) this.remove(row);
    if (before && gone.length === 0 && !(after && before.holds === 'set')) this.forget(before);
    const { partition, offset } = event;
    if (fault) this.context.setAside({ reason: fault, key, topic: source.topic, partition, offset });
  }

  /** The rows that an event does away with, and why that may be wrong. */
  private replacedBy(event: RowEvent, first: StoredRow | undefined): [gone: StoredRow[], fault?: string] {
    const { rows, source } = this;
    const { op, key, keyKind, origin, before } = event;
    const lacksOldRow = `the ${op} lacks the old row, whose edge stays in the graph: ${WHOLE_ROWS}`;
    const isChange = op === 'update' || op === 'delete';
    if (first === undefined) {
      // Under a row's own key, compaction or a repeat explains it.
      const isKnown = !source.partial && (keyKind === 'unique' || keyKind === 'primary');
      return isChange && before === null && !isKnown ? [[], lacksOldRow] : [[]];
    }
    const all = () => [...rows.rowsOf(key)];
    if (keyKind === 'unique') return [all()];
    // Under a shared key, a tombstone only echoes the delete of one row.
    if (op === 'tombstone') return [rows.isShared(key) ? [] : [first]];
    // A later snapshot lists the key's rows afresh. So does a connector that goes back to before the first of them.
    if (!isChange) return [origin !== 0 && (origin === first.origin) === (op === 'insert') ? all() : []];

    const named = before && rows.get(key, before.id);
    if (named) return [[named]];
    const alike = before ? this.withEdgesOf(key, before) : [];
    // A row that was written before the table's columns changed can be told only by its edge.
    const same = alike.find(
      ({ id }) => !rows.isShared(key) || id.slice(0, SHAPE_LENGTH) !== before?.id.slice(0, SHAPE_LENGTH),
    );
    if (same) return [[same]];
    if (alike.length > 0)
      return [
        [],
        `the ${op} names no row of its key, as when it is sent again, so the rows with its edge were kept`,
      ];
    if (before === null) {
      if (
        keyKind === 'edge' &&
        source.weightField !== undefined &&
        all().some(({ weight }) => weight !== first.weight)
      )
        return [[first], `the ${op} lacks the old row, so its edge's weight may be wrong: ${WHOLE_ROWS}`];
      if (rows.countOf(key) === 1 || keyKind === 'edge') return [[first]];
      if (keyKind === 'node') return [[], lacksOldRow];
      return [
        all(),
        `the ${op} lacks the old row, so all rows of its key were dropped. If it has several, ${WHOLE_ROWS}`,
      ];
    }
    if (rows.isShared(key) || (keyKind !== 'primary' && op === 'update')) return [[]];
    if (keyKind === 'primary') return [[first]];
    return [
      [first],
      `the delete names another edge than its key's one row had, and that row was dropped: ${WHOLE_ROWS}`,
    ];
  }

  /** Those that also have its weight come first. */
  private withEdgesOf(key: string, { node, dimensions, weight }: TableRow): StoredRow[] {
    return [...this.rows.rowsOf(key)]
      .filter((row) => row.node === node && isDeepStrictEqual(row.dimensions, dimensions))
      .sort((a, b) => Number(b.weight === weight) - Number(a.weight === weight));
  }

  private add(row: TableRow, time?: number): void {
    const { node, weight } = row;
    const dimensions = weight > 0 ? row.dimensions : [];
    if (row.holds === 'set')
      this.changes.push({ op: 'set', node, dimensions, weights: dimensions.map(() => weight), time });
    else for (const change of edgesOfRow(row, 'add', time)) this.changes.push(change);
  }

  private remove(row: TableRow): void {
    if (row.holds === 'set') this.changes.push({ op: 'delete', node: row.node });
    else for (const change of edgesOfRow(row, 'remove')) this.changes.push(change);
  }

  /** A row that was never counted takes its edge with it, unless other rows have that edge. */
  private forget(old: TableRow): void {
    const row = { ...old, weight: 1 };
    if (row.holds !== 'set') this.add(row);
    this.remove(row);
  }
}

/** What a row is counted by. A whole set is not counted. */
export function edgesOfRow(
  { node, dimensions, holds, weight }: TableRow,
  op: 'add' | 'remove',
  time?: number,
): NodeChange[] {
  const weights = [weight];
  return holds === 'set' || weight === 0
    ? []
    : dimensions.map((dimension) => ({ op, node, dimension, weights, time }));
}
