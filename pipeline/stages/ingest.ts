/** Keeps each node's set. It coalesces a batch, and passes on only the nodes that really changed. */
import type { Change, NodeState, Retirement, RoundCall, SetChange } from '../../schemas/records.js';
import { ingestStateCodec } from '../codecs/states.js';
import type { JoinConfig } from '../config.js';
import { ColumnBatch, type Batch } from '../dataflow/batch.js';
import { LargeMap } from '../dataflow/large-map.js';
import type { ColumnarStage, ColumnarTask, TaskContext } from '../dataflow/stage.js';
import type { Store } from '../dataflow/store.js';
import { countInRound } from '../engine/counting.js';
import type { Changes, Sets } from './flows.js';

export function ingest({ plan }: JoinConfig): ColumnarStage<Changes, Sets> {
  return {
    columnar: true,
    name: 'ingest',
    open: (context) => new IngestTask(context, plan.rounds !== undefined),
  };
}

const ABSENT: NodeState = { dimensions: [], sentIn: 0, retiredIn: 0 };

/** What a batch does to one node's set. */
interface Draft {
  /** Set by `set` and `delete`, which replace all that came before. */
  readonly base?: readonly string[];
  /** Dimension → whether it was last added or removed. */
  edits?: Map<string, boolean>;
}

export class IngestTask implements ColumnarTask<Changes, Sets> {
  private readonly nodes: Store<NodeState>;

  constructor(
    private readonly context: TaskContext,
    /** In matching, sets are only stored until a round calls for them. */
    private readonly matching: boolean,
  ) {
    this.nodes = context.store({ codec: ingestStateCodec });
  }

  *process(records: Batch<Changes>): Iterable<Batch<Sets>> {
    if (records instanceof ColumnBatch && records.isLast) {
      yield records.map((change) => ({ ...(change as Change & { op: 'set' }), previous: [], round: 0 }));
      return;
    }
    const drafts = new LargeMap<Draft>();
    const calls: RoundCall[] = [];
    let changeCount = 0;
    for (const record of records) {
      if (record.op === 'round') calls.push(record);
      else if (record.op === 'retire') this.retire(record);
      else {
        note(drafts, record);
        changeCount++;
      }
    }
    this.context.count('changes', changeCount);

    const changes: SetChange[] = [];
    for (const [node, draft] of drafts) {
      const { dimensions: previous, sentIn, retiredIn } = this.nodes.get(node) ?? ABSENT;
      const dimensions = revised(previous, draft);
      if (dimensions === previous) continue;
      this.keep(node, dimensions.length === 0 ? undefined : { dimensions, sentIn, retiredIn });
      changes.push({ node, dimensions, previous, round: 0 });
    }
    if (!this.matching) yield changes;
    for (const call of calls) yield this.answer(call);
  }

  get nodeCount(): number {
    return this.nodes.size;
  }

  countEdges(): number {
    let edges = 0;
    for (const [, { dimensions }] of this.nodes) edges += dimensions.length;
    return edges;
  }

  private retire({ node, round }: Retirement): void {
    const state = this.nodes.get(node);
    if (state?.retiredIn === 0) this.keep(node, { ...state, retiredIn: round });
  }

  /** A node paired in this very round still takes part in it, so the result does not depend on timing. */
  private answer({ round, limit }: RoundCall): SetChange[] {
    const sent: SetChange[] = [];
    for (const [node, state] of this.nodes) {
      if (sent.length === limit) break;
      if (state.sentIn >= round || (state.retiredIn > 0 && state.retiredIn < round)) continue;
      this.keep(node, { ...state, sentIn: round });
      sent.push({ node, dimensions: state.dimensions, previous: [], round });
    }
    countInRound(this.context, 'active', round, sent.length);
    return sent;
  }

  private keep(node: string, state: NodeState | undefined): void {
    if (state === undefined) this.nodes.delete(node);
    else this.nodes.set(node, state);
  }
}

function note(drafts: LargeMap<Draft>, change: Change): void {
  if (change.op === 'set' || change.op === 'delete') {
    drafts.set(change.node, { base: change.op === 'set' ? distinct(change.dimensions) : [] });
    return;
  }
  let draft = drafts.get(change.node);
  if (draft === undefined) drafts.set(change.node, (draft = {}));
  (draft.edits ??= new Map()).set(change.dimension, change.op === 'add');
}

function distinct(dimensions: readonly string[]): readonly string[] {
  const set = new Set(dimensions);
  return set.size === dimensions.length ? dimensions : [...set];
}

/** The set that a draft leaves: `previous` itself if that is the same set. */
function revised(previous: readonly string[], { base, edits }: Draft): readonly string[] {
  const dimensions = edits ? edited(base ?? previous, edits) : (base ?? previous);
  if (base === undefined || dimensions.length !== previous.length) return dimensions;
  const members = new Set(previous);
  return dimensions.every((dimension) => members.has(dimension)) ? previous : dimensions;
}

/** One pass over the set, however many edits there are. It uses up `edits`. */
function edited(set: readonly string[], edits: Map<string, boolean>): readonly string[] {
  const kept = set.filter((dimension) => {
    const wanted = edits.get(dimension);
    if (wanted === true) edits.delete(dimension);
    return wanted !== false;
  });
  const added: string[] = [];
  for (const [dimension, wanted] of edits) if (wanted) added.push(dimension);
  // Unlike `push`, `concat` leaves no spare room in an array that is kept for long.
  return kept.length === set.length && added.length === 0 ? set : kept.concat(added);
}
