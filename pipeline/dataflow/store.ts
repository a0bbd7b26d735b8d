/** Keyed state. It lives in the task's memory, and a durable runner also logs each write, with the batch's output. */
import { JSON_CODEC, type Codec } from './codec.js';
import { LargeMap } from './large-map.js';

export interface StoreOptions<Value> {
  /** Tells a stage's stores apart, if it has several. */
  readonly name?: string;
  /** By default, JSON. */
  readonly codec?: Codec<Value>;
}

/** One partition's state. Call `set` after changing a value in place, or a restore will not have the change. */
export interface Store<Value> extends Iterable<[key: string, value: Value]> {
  readonly size: number;
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  delete(key: string): void;
}

/** Whatever holds a store's state in memory. */
export interface Restorable<Value> {
  /** How many keys it holds. */
  readonly size: number;
  /** How many items its values have in all, if it counts them. A restore must bring back as many. */
  readonly items?: number;
  /** About how many bytes it has in its log. */
  readonly bytes?: number;
  /** Takes all that was logged, once, before the first batch. It yields now and then, to let other work run. */
  restore(saved: Iterable<readonly [key: string, value: Value]>): Iterable<unknown>;
}

/** Logs the value under a key, or its removal. */
export type Save<Value> = (key: string, value: Value | undefined) => void;

export const ENTRIES_IN_SLICE = 2 ** 14;
/** One write in this many is measured. */
const WRITES_PER_SAMPLE = 64;

export class MapStore<Value> implements Store<Value>, Restorable<Value> {
  save: Save<Value> | undefined;
  private readonly values = new LargeMap<Value>();

  private readonly measured = { writes: 0, samples: 0, bytes: 0 };

  constructor(private readonly codec: Codec<Value> = JSON_CODEC as Codec<Value>) {}

  get size(): number {
    return this.values.size;
  }

  get bytes(): number {
    const { samples, bytes } = this.measured;
    return Math.round((this.size * bytes) / Math.max(samples, 1));
  }

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  set(key: string, value: Value): void {
    if (value === undefined) {
      this.delete(key);
      return;
    }
    // A log holds UTF-8, in which such a key would turn into another.
    if (!key.isWellFormed()) throw new Error(`the key ${JSON.stringify(key)} has a lone surrogate`);
    this.values.set(key, value);
    this.save?.(key, value);
    if (this.save) this.measure(key, value);
  }

  delete(key: string): void {
    if (this.values.delete(key)) this.save?.(key, undefined);
  }

  *restore(saved: Iterable<readonly [string, Value]>): Iterable<void> {
    for (const [key, value] of saved) {
      this.values.set(key, value);
      this.measure(key, value);
      if (this.size % ENTRIES_IN_SLICE === 0) yield;
    }
  }

  [Symbol.iterator](): Iterator<[string, Value]> {
    return this.values[Symbol.iterator]();
  }

  private measure(key: string, value: Value): void {
    if (this.measured.writes++ % WRITES_PER_SAMPLE !== 0) return;
    this.measured.samples++;
    this.measured.bytes += key.length + this.codec.encode(value).length;
  }
}
