/** What compaction would leave of a partition: the last value under each key. */
import { LargeMap } from '../../../../pipeline/dataflow/large-map.js';
import type { Connection } from '../../client/connection.js';
import { readCommitted } from '../../client/fetch.js';
import type { OutgoingRecord, TopicPartition } from '../../client/records.js';

export class LatestValues {
  // Latin-1 strings hold bytes more cheaply than Buffers do, and pin no response.
  private readonly values = new LargeMap<string>();

  apply(records: readonly OutgoingRecord[]): void {
    for (const { key, value } of records) {
      if (key === null || key === undefined) continue;
      const text = (typeof key === 'string' ? Buffer.from(key) : key).toString('latin1');
      if (value === null) this.values.delete(text);
      else this.values.set(text, value.toString('latin1'));
    }
  }

  get(key: Buffer): Buffer | undefined {
    const value = this.values.get(key.toString('latin1'));
    return value === undefined ? undefined : Buffer.from(value, 'latin1');
  }

  /** The fewest records that turn these values into the others. */
  *changesTo(others: LatestValues): Iterable<OutgoingRecord> {
    const bytes = (text: string) => Buffer.from(text, 'latin1');
    for (const [key] of this.values)
      if (others.values.get(key) === undefined) yield { key: bytes(key), value: null };
    for (const [key, value] of others.values)
      if (this.values.get(key) !== value) yield { key: bytes(key), value: bytes(value) };
  }

  *entries(): Iterable<[key: Buffer, value: Buffer]> {
    for (const [key, value] of this.values) yield [Buffer.from(key, 'latin1'), Buffer.from(value, 'latin1')];
  }
}

export async function readLatest(connection: Connection, source: TopicPartition): Promise<LatestValues> {
  const latest = new LatestValues();
  for await (const { records } of readCommitted(connection, source)) latest.apply(records);
  return latest;
}
