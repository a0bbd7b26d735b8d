/**
 * Each resident keeps an exact prefix of its ranking: k entries and some spares, or all there are.
 * Taking a neighbour out keeps a prefix exact, and so does putting one in before its end. So a list needs
 * a probe of its own only when its node changes or its spares run out.
 */
import type { Ranked } from '../../../schemas/records.js';
import { grown } from '../../similarity/sets/grow.js';
import type { Ranking } from './ranking.js';

const NONE: readonly Ranked[] = [];
/** The floor of a list that is out of date until the end of the batch. No offer reaches it. */
export const STALE = Infinity;

/** A list that the batch has replaced, with what it was. A node that has left has no slot. */
export interface Revision {
  readonly node: string;
  slot: number | undefined;
  readonly before: readonly Ranked[];
}

export class RankedLists {
  readonly capacity: number;
  /** The floor of a list that holds every neighbour: below any entry, yet high enough to turn weak offers away. */
  readonly completeFloor: number;
  /** By slot. A list is replaced, never changed, so claims can share it. */
  readonly lists: (readonly Ranked[])[] = [];
  /** By slot: the strength of the list's last entry, or `completeFloor`, or STALE. */
  floors = new Float64Array(0);
  private revisions: Revision[] = [];
  /** By slot: its place in `revisions`, from 1, or 0. */
  private places = new Int32Array(0);

  constructor(
    private readonly ranking: Ranking,
    private readonly topK: number,
    leastKey: number,
  ) {
    this.completeFloor = leastKey * (1 - 2 ** -20);
    this.capacity = topK + 2 + (topK >> 2);
  }

  admit(slot: number): void {
    if (slot < this.lists.length) return;
    this.lists.push(NONE);
    this.floors = grown(this.floors, slot + 1);
    this.places = grown(this.places, slot + 1);
  }

  /** Remembers the list as it is, unless the batch has done so already. Call it before replacing one. */
  note(slot: number, node: string): void {
    if (this.places[slot] > 0) return;
    this.places[slot] = this.revisions.push({ node, slot, before: this.lists[slot] });
  }

  countStale(): number {
    let count = 0;
    for (const { slot } of this.revisions) if (slot !== undefined && this.floors[slot] === STALE) count++;
    return count;
  }

  takeRevisions(): Revision[] {
    const { revisions } = this;
    for (const { slot } of revisions) if (slot !== undefined) this.places[slot] = 0;
    this.revisions = [];
    return revisions;
  }

  /** Stores a prefix of a ranking. `whole` says that nothing was left out, except for want of room. */
  keep(slot: number, list: readonly Ranked[], whole: boolean): void {
    this.lists[slot] = list.length > this.capacity ? list.slice(0, this.capacity) : list;
    const { length } = this.lists[slot];
    if (whole && length < this.capacity) this.floors[slot] = this.completeFloor;
    else this.floors[slot] = length < this.topK ? STALE : this.ranking.strengthOf(list[length - 1]);
  }

  invalidate(slot: number): void {
    this.keep(slot, NONE, false);
  }

  /** Frees the slot of a noted list for another node. */
  release(slot: number): void {
    this.revisions[this.places[slot] - 1].slot = undefined;
    this.places[slot] = 0;
    this.invalidate(slot);
  }

  /** The list without a neighbour of that strength, and with the offer if it reaches the end. Undefined if that is no change. */
  revised(slot: number, neighbor: string, strength: number, offer?: Ranked): readonly Ranked[] | undefined {
    const { ranking } = this;
    const old = this.lists[slot];
    // The floor settles all but ties without a look at the entries, which are seldom in the cache.
    const floor = this.floors[slot];
    if (offer && ranking.strengthOf(offer) === floor && ranking.compare(offer, old[old.length - 1]) > 0)
      offer = undefined;
    let at = strength < floor ? old.length : 0;
    while (at < old.length && (ranking.strengthOf(old[at]) !== strength || old[at].neighbor !== neighbor))
      at++;
    if (offer === undefined) return at < old.length ? old.toSpliced(at, 1) : undefined;

    const list = at < old.length ? old.slice() : old.concat(offer);
    for (; at > 0 && ranking.compare(offer, old[at - 1]) < 0; at--) list[at] = old[at - 1];
    for (; at + 1 < old.length && ranking.compare(offer, old[at + 1]) > 0; at++) list[at] = old[at + 1];
    list[at] = offer;
    return list;
  }
}
