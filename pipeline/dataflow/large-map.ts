/** A Map holds 2^24 entries, deleted ones included until it rehashes. Half of that is safe under any churn. */
const SHARD_ENTRIES = 2 ** 23;

/** A Map from text without that limit. Up to the first shard's size it costs one more call. */
export class LargeMap<Value> {
  private readonly shards = [new Map<string, Value>()];

  constructor(private readonly shardEntries = SHARD_ENTRIES) {}

  get size(): number {
    return this.shards.reduce((sum, shard) => sum + shard.size, 0);
  }

  get(key: string): Value | undefined {
    const { shards } = this;
    let value = shards[0].get(key);
    for (let at = 1; value === undefined && at < shards.length; at++) value = shards[at].get(key);
    return value;
  }

  set(key: string, value: Value): void {
    const { shards, shardEntries } = this;
    if (shards.length === 1 && shards[0].size < shardEntries) {
      shards[0].set(key, value);
      return;
    }
    const home = shards.find((shard) => shard.has(key)) ?? shards.find((shard) => shard.size < shardEntries);
    if (home === undefined) shards.push(new Map([[key, value]]));
    else home.set(key, value);
  }

  delete(key: string): boolean {
    return this.shards.some((shard) => shard.delete(key));
  }

  [Symbol.iterator](): IterableIterator<[string, Value]> {
    return this.shards.length === 1 ? this.shards[0].entries() : this.allEntries();
  }

  private *allEntries(): IterableIterator<[string, Value]> {
    for (const shard of this.shards) yield* shard;
  }
}
