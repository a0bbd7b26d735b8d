// The measure's formula in whole numbers, and the order of a list.
import { largestPartner, leastOverlap } from '../../../../similarity/formula';
import { formula, graph, query } from '../../../../wasm/layouts';
import { ENTRY_CELLS, ranksBefore } from '../../../top-k-list';

/** The `Entries` of top-k-list.ts, as a bare address. */
@unmanaged
export class List {
  @inline get keys(): Doubles {
    return changetype<Doubles>(this);
  }

  @inline get cells(): Ints {
    return changetype<Ints>(this);
  }

  @inline addressOf(at: i32): usize {
    return this.cells.addressOf(ENTRY_CELLS * at);
  }

  @inline idPrecedes(neighbor: i32, other: i32): bool {
    return neighbor < other;
  }
}

/** The same is often asked several times in a row. */
export function overlapNeeded(key: f64, size: i32, partnerSize: i32): i32 {
  if (key !== query.lastKey || size !== query.lastSize || partnerSize !== query.lastPartnerSize) {
    query.lastKey = key;
    query.lastSize = size;
    query.lastPartnerSize = partnerSize;
    query.lastNeeded = <i32>leastOverlap(formula, key, size, partnerSize);
  }
  return query.lastNeeded;
}

/** The first position of a set too large to reach the key with this overlap. */
export function firstTooLarge(key: f64, overlap: i32, size: i32): i32 {
  const largest = max(largestPartner(formula, key, overlap, size), 0);
  return graph.firstOfSize[<i32>min(largest, <f64>graph.largestSize) + 1];
}

/** Whether a neighbour would enter a list with this k-th best. */
export function beatsKth(key: f64, node: i32, kthKey: f64, kthNode: i32): bool {
  return ranksBefore(changetype<List>(0), key, node, kthKey, kthNode);
}
