/**
 * One edge of a large node moves one score in each of hundreds of lists. Such lists go from join to emit as patches.
 * A patch is to a base that never changes, so emit logs nothing for it. The join's copies of the bases are not logged
 * either: after a restart it sends new ones. An empty list goes whole, and ends its node's base on both sides.
 */
import { isEmptyList } from '../../schemas/codecs/neighbor-list.js';
import type { PartialList, PartialResult, PatchedList } from '../../schemas/records.js';
import type { ListBase } from '../codecs/states.js';
import type { Store } from '../dataflow/store.js';
import { SLICE_ROWS } from '../engine/incremental/reporter.js';
import type { Tuning } from '../engine/incremental/tuning.js';

/** Patches pay for their bases only where a changed node changes this many lists. */
const LEAST_FAN_OUT = 16;
/** How many rows the bases of one join partition have at most. */
const BASE_ROWS = 2 ** 17;
/** What a run costs beside its bytes. */
const RUN_BYTES = 3;
const NO_BASE = Buffer.alloc(0);

/** The join's side. */
export class ListDiffer {
  /** By node. A list is Latin-1 text, as in `listCodec`. */
  private readonly bases = new Map<string, { readonly slot: number; readonly list: string }>();
  /** By slot. Slots are given out in turn, so the oldest base makes way. */
  private readonly owners: string[] = [];
  private nextSlot = 0;
  private readonly slots: number;
  private readonly leastFanOut: number;

  constructor(topK: number, { baseSlots, patchedFanOut = LEAST_FAN_OUT }: Tuning = {}) {
    this.slots = baseSlots ?? Math.ceil(BASE_ROWS / topK);
    this.leastFanOut = patchedFanOut;
  }

  /** For lists that follow from changes to this many nodes. */
  shorten(lists: readonly PartialList[], changedNodes: number): readonly PartialResult[] {
    const pays = lists.length >= this.leastFanOut * changedNodes;
    return lists.map((list) => {
      if (!isEmptyList(list.neighbors)) return pays ? this.patched(list) : list;
      this.bases.delete(list.node);
      return list;
    });
  }

  private patched({ partition, node, neighbors }: PartialList): PatchedList {
    const base = this.bases.get(node);
    const slot = base?.slot ?? this.takeSlot(node);
    const runs = base && runsBetween(base.list, neighbors);
    if (runs === undefined) this.bases.set(node, { slot, list: neighbors.toString('latin1') });
    return { kind: 'patched', partition, node, slot, base: runs ? NO_BASE : neighbors, runs: runs ?? [] };
  }

  private takeSlot(node: string): number {
    const slot = this.nextSlot;
    this.nextSlot = (slot + 1) % this.slots;
    if (this.bases.get(this.owners[slot])?.slot === slot) this.bases.delete(this.owners[slot]);
    this.owners[slot] = node;
    return slot;
  }
}

/** Undefined if they would be over a third of the list. */
function runsBetween(base: string, list: Buffer): PatchedList['runs'] | undefined {
  if (base.length !== list.length) return undefined;
  const runs = [];
  let size = 0;
  for (let at = 0; at < list.length; at++) {
    if (base.charCodeAt(at) === list[at]) continue;
    let end = at + 1;
    for (let next = end; next < Math.min(end + RUN_BYTES, list.length); next++)
      if (base.charCodeAt(next) !== list[next]) end = next + 1;
    runs.push({ at, bytes: list.subarray(at, end) });
    size += RUN_BYTES + end - at;
    at = end;
  }
  return 3 * size > list.length ? undefined : runs;
}

/** Emit's side. */
export class ListPatcher {
  /** By node: the key of its only base. It is filled on first use, since the store is restored after this is made. */
  private known: Map<string, string> | undefined;

  constructor(private readonly bases: Store<ListBase>) {}

  *changedLists(partials: readonly (PartialList | PatchedList)[]): Iterable<PartialList[]> {
    for (let start = 0; start < partials.length; start += SLICE_ROWS)
      yield partials.slice(start, start + SLICE_ROWS).map((partial) => this.whole(partial));
  }

  whole(partial: PartialList | PatchedList): PartialList {
    if (partial.kind === 'list') {
      if (isEmptyList(partial.neighbors)) this.dropBase(partial.node);
      return partial;
    }
    const { partition, node, slot, base, runs } = partial;
    const key = `${partition}:${slot}`;
    if (base.length > 0) this.setBase(key, { node, list: base.toString('latin1') });
    const stored = this.bases.get(key);
    if (stored === undefined) throw new Error(`state was lost: emit lacks base ${key} of a patched list`);
    const neighbors = Buffer.from(stored.list, 'latin1');
    for (const { at, bytes } of runs) neighbors.set(bytes, at);
    return { kind: 'list', partition, node: stored.node, neighbors };
  }

  private get keys(): Map<string, string> {
    return (this.known ??= new Map(Array.from(this.bases, ([key, { node }]) => [node, key])));
  }

  private setBase(key: string, base: ListBase): void {
    const replaced = this.bases.get(key);
    if (replaced) this.keys.delete(replaced.node);
    this.dropBase(base.node);
    this.keys.set(base.node, key);
    this.bases.set(key, base);
  }

  private dropBase(node: string): void {
    const key = this.keys.get(node);
    if (key === undefined) return;
    this.keys.delete(node);
    this.bases.delete(key);
  }
}
