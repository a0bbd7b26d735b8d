/** What compaction would leave of a partition: the last value under each key. */
import { LargeMap } from '../../../../pipeline/dataflow/large-map.js';
import type { FetchedRecord } from '../../client/records.js';

export class LatestValues {
  // Latin-1 strings hold bytes more cheaply than Buffers do, and pin no response.
  private readonly values = new LargeMap<string>();

  apply(records: readonly FetchedRecord[]): void {
    for (const { key, value } of records) {
      if (key === null) continue;
      if (value === null) this.values.delete(key.toString('latin1'));
      else this.values.set(key.toString('latin1'), value.toString('latin1'));
    }
  }

  get(key: Buffer): Buffer | undefined {
    const value = this.values.get(key.toString('latin1'));
    return value === undefined ? undefined : Buffer.from(value, 'latin1');
  }

  *entries(): Iterable<[key: Buffer, value: Buffer]> {
    for (const [key, value] of this.values) yield [Buffer.from(key, 'latin1'), Buffer.from(value, 'latin1')];
  }
}
