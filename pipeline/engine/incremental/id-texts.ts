import type { Query } from '../../similarity/query.js';
import type { SetStore } from '../../similarity/sets/set-store.js';
import { shownId } from '../../similarity/sides.js';
import { REPORTED_CELLS } from './routines/journal.js';
import type { List } from './routines/structs.js';

const MOST_TEXTS = 2 ** 16;

/** Recent nodes' ids as strings. It holds until the store is renumbered. */
export class IdTexts {
  /** Only so that the compiler keeps the reads of `prefetch`. */
  prefetched = 0;
  /** By the low bits of a node's number: the number and then the string, on one cache line. */
  private texts = noTexts(1);

  constructor(
    private readonly store: SetStore,
    private readonly query: Query,
  ) {}

  /** Call it before `of`, with the rows to come. In a loop that allocates nothing, their cache misses overlap. */
  prefetch({ values, length }: List): void {
    const wanted = Math.min(this.store.nodeIds.count, MOST_TEXTS);
    if (2 * wanted > this.texts.length) this.texts = noTexts(2 ** Math.ceil(Math.log2(wanted)));
    const { texts } = this;
    const mask = texts.length - 1;
    for (let at = 0; at < length; at += REPORTED_CELLS)
      this.prefetched ^= Number(texts[(2 * values[at]) & mask] === texts[(2 * values[at + 1]) & mask]);
  }

  of(node: number): string {
    const { texts } = this;
    const place = (2 * node) & (texts.length - 1);
    if (texts[place] !== node) {
      texts[place] = node;
      texts[place + 1] = shownId(this.query, this.store.nodeIds, node);
    }
    return texts[place + 1] as string;
  }
}

function noTexts(count: number): (number | string)[] {
  return new Array<number | string>(2 * count).fill('');
}
