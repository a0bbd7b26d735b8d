/** What the routines leave to the host, since it is rare or allocates. The live kernel imports it: see assembly/host.ts. */
import { grown } from '../../../similarity/sets/grow.js';
import type { ListPool } from '../../../similarity/sets/list-pool.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import type { Threshold } from '../../../similarity/threshold.js';
import type { HotDimensions } from '../overlaps/hot-dimensions.js';
import type * as structs from './structs.js';

export function capacityOf(array: Int32Array | Float64Array): number {
  return array.length;
}

/** A struct, with those methods of its object that are needed here. */
type Hosted<Struct, Class, Method extends keyof Class> = Struct & Pick<Class, Method>;

/** These change no field. */
export const questions = {
  idPrecedes: (store: structs.Store, node: number, other: number) =>
    (store as Hosted<structs.Store, SetStore, 'idPrecedes'>).idPrecedes(node, other),

  /** The key matters only with weights. */
  isMet(of: structs.Threshold, key: number, overlap: number, size: number, neighborSize: number): boolean {
    const threshold = of as Hosted<structs.Threshold, Threshold, 'isMet' | 'isMetByKey'>;
    return threshold.measure.isWeighted
      ? threshold.isMetByKey(key, overlap)
      : threshold.isMet(overlap, size, neighborSize);
  },

  splitHot: (index: structs.Index, length: number, size: number) =>
    (index as structs.Index & { hot: HotDimensions }).hot.split(index.dimensions.values, length, size),
};

/** These replace arrays. */
export const growth = {
  list(list: structs.List, length: number): void {
    list.values = grown(list.values, length);
  },

  keys(journal: structs.Journal, length: number): void {
    journal.keys = grown(journal.keys, length);
  },

  pool(pool: structs.RoomyPool, list: number, length: number, most: number): void {
    (pool as Hosted<structs.RoomyPool, ListPool, 'resize'>).resize(list, length, most);
  },
};
