// What ../host.ts is to the live kernel. Each call takes a struct first, for which the host finds its object.
import { Index, Journal, List, Store, Threshold } from '../structs';

// @external('questions', 'idPrecedes')
declare function idPrecedes(store: Store, node: i32, other: i32): bool;

export namespace questions {
  // @external('questions', 'isMet')
  export declare function isMet(
    threshold: Threshold,
    key: f64,
    overlap: i32,
    size: i32,
    neighborSize: i32,
  ): bool;

  // @external('questions', 'splitHot')
  export declare function splitHot(index: Index, length: i32, size: i32): i32;
}

// @external('growth', 'pool')
declare function growPool(pool: usize, list: i32, length: i32, most: i32): void;

export namespace growth {
  // @external('growth', 'list')
  export declare function list(list: List, length: i32): void;

  // @external('growth', 'keys')
  export declare function keys(journal: Journal, length: i32): void;

  export function pool<P>(pool: P, list: i32, length: i32, most: i32): void {
    growPool(changetype<usize>(pool), list, length, most);
  }
}

/** The mirror puts an array's length before it. */
// @inline
export function capacityOf<T>(array: Column<T>): i32 {
  return load<i32>(changetype<usize>(array) - 4);
}

let store = changetype<Store>(0);

/** Call it before any routine that breaks ties. */
export function useIdsOf(given: Store): void {
  store = given;
}

@unmanaged
export class Entries {
  cells: Ints;

  @inline get keys(): Doubles {
    return changetype<Doubles>(this.cells);
  }

  @inline idPrecedes(node: i32, other: i32): bool {
    return max(node, other) < store.ordered ? node < other : idPrecedes(store, node, other);
  }
}
