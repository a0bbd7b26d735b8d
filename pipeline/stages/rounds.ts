import type { Retirement, RoundCall, RoundState } from '../../schemas/records.js';
import { roundStateCodec } from '../codecs/states.js';
import type { TaskContext } from '../dataflow/stage.js';
import type { Store } from '../dataflow/store.js';
import { countInRound } from '../engine/counting.js';
import { idText } from '../similarity/ids/id-list.js';
import { takesPart, type Query } from '../similarity/query.js';
import type { IntList } from '../similarity/sets/int-list.js';
import type { SetStore } from '../similarity/sets/set-store.js';

const UNSENT: RoundState = { sentIn: 0, retiredIn: 0 };

/** Matching: which of an ingest partition's nodes go into which round. */
export class Rounds {
  readonly states: Store<RoundState>;

  constructor(
    private readonly store: SetStore,
    private readonly query: Query,
    private readonly context: TaskContext,
  ) {
    this.states = context.store({ name: 'rounds', codec: roundStateCodec });
  }

  retire({ node, round }: Retirement): void {
    const state = this.states.get(node);
    if (state?.retiredIn === 0) this.states.set(node, { ...state, retiredIn: round });
  }

  forgetDeleted(changed: IntList): void {
    const { store, states } = this;
    for (const node of changed.values.subarray(0, changed.length))
      if (store.sizeOf(node) === 0) states.delete(idText(store.nodeIds, node));
  }

  /** The nodes to send now. One that was paired in this very round still takes part in it, so the result does not depend on timing. */
  call({ round, limit }: RoundCall): number[] {
    const { store, states } = this;
    const sent: number[] = [];
    for (let node = 0; node < store.nodeIds.count && sent.length < limit; node++) {
      if (!takesPart(this.query, store.sizeOf(node))) continue;
      const id = idText(store.nodeIds, node);
      const { sentIn, retiredIn } = states.get(id) ?? UNSENT;
      if (sentIn >= round || (retiredIn > 0 && retiredIn < round)) continue;
      states.set(id, { sentIn: round, retiredIn });
      sent.push(node);
    }
    countInRound(this.context, 'active', round, sent.length);
    return sent;
  }
}
