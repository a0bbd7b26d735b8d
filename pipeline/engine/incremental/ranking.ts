/** The order of top-k lists, and the changes between them. Lists are best first, and never changed in place. */
import type { ListChange, Neighbor, Ranked } from '../../../schemas/records.js';
import { compareIds } from '../../similarity/ids/id-order.js';
import type { Threshold } from '../../similarity/threshold.js';

export class Ranking {
  constructor(private readonly threshold: Threshold) {}

  strengthOf({ overlap, size, neighborSize }: Ranked): number {
    return this.threshold.measure.rankKey(overlap, size, neighborSize);
  }

  scored({ neighbor, overlap, size, neighborSize }: Ranked): Neighbor {
    return { neighbor, score: this.threshold.measure.score(overlap, size, neighborSize), overlap };
  }

  /** The stronger first, and then the smaller id. */
  compare(a: Ranked, b: Ranked): number {
    return this.strengthOf(b) - this.strengthOf(a) || compareIds(a.neighbor, b.neighbor);
  }

  /** Whether two lists give the same rows. */
  same(a: readonly Ranked[], b: readonly Ranked[]): boolean {
    return a.length === b.length && a.every((entry, at) => this.sameRow(entry, b[at]));
  }

  /** What turns one list into the other. It walks them in step. */
  difference(before: readonly Ranked[], after: readonly Ranked[]): ListChange {
    const gone: string[] = [];
    const entered: Ranked[] = [];
    let at = 0;
    for (const entry of after) {
      while (at < before.length && before[at] !== entry && this.compare(before[at], entry) < 0) {
        gone.push(before[at++].neighbor);
      }
      if (at < before.length && this.sameRow(before[at], entry)) at++;
      else entered.push(entry);
    }
    while (at < before.length) gone.push(before[at++].neighbor);
    return { dropped: gone.length === 0 ? gone : gone.filter(notAmong(entered.map(idOf))), entered };
  }

  changed(list: readonly Ranked[], { dropped, entered }: ListChange): readonly Ranked[] {
    if (list.length === 0) return entered;
    const stays = notAmong(dropped.concat(entered.map(idOf)));
    return this.merged(
      list.filter(({ neighbor }) => stays(neighbor)),
      entered,
    );
  }

  /** The best of two lists. */
  merged(a: readonly Ranked[], b: readonly Ranked[], limit = Infinity): Ranked[] {
    const list = new Array<Ranked>(Math.min(a.length + b.length, limit));
    for (let at = 0, inA = 0, inB = 0; at < list.length; at++) {
      const fromA = inB === b.length || (inA < a.length && this.compare(a[inA], b[inB]) <= 0);
      list[at] = fromA ? a[inA++] : b[inB++];
    }
    return list;
  }

  private sameRow(a: Ranked, b: Ranked): boolean {
    if (a === b) return true;
    return a.overlap === b.overlap && this.strengthOf(a) === this.strengthOf(b) && a.neighbor === b.neighbor;
  }
}

const idOf = ({ neighbor }: Ranked) => neighbor;

/** Most changes name an id or two, and up to this many a Set costs more than it saves. */
const FEW_IDS = 8;

function notAmong(ids: readonly string[]): (id: string) => boolean {
  if (ids.length <= FEW_IDS) return (id) => !ids.includes(id);
  const set = new Set(ids);
  return (id) => !set.has(id);
}
