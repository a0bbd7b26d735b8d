/** One input partition of a task, as a queue of entries. It fetches only when it is asked to, which bounds its memory. */
import { Unreadable, type DecodeMessage } from '../../../../pipeline/dataflow/codec.js';
import type { Connection } from '../../client/connection.js';
import { fetchFrom } from '../../client/fetch.js';
import type { Fetched } from '../../client/record-batches.js';
import type { FetchedRecord, TopicPartition } from '../../client/records.js';
import type { Position } from '../task/checkpoint.js';
import { Assembly } from './chunks.js';
import type { ChannelReader } from './codecs.js';
import type { DeadLetter } from './dead-letters.js';

/** Data ends the wait at once, so this only sets how often an idle task wakes. */
const POLL_SECONDS = 10;

interface Arrival {
  /** With its value made whole. */
  readonly record: FetchedRecord;
  /** A reader that starts here sees this value and all later ones whole. */
  readonly rereadFrom: number;
  readonly decode: DecodeMessage<unknown>;
  entries?: readonly unknown[];
  taken: number;
}

/** A batch's input. */
export interface Intake {
  readonly entries: unknown[];
  /** The records that they came in. */
  readonly records: FetchedRecord[];
  readonly deadLetters: DeadLetter[];
}

export class Inbox {
  /** Of the values that wait in it. */
  bytes = 0;
  /** Newest first. */
  private arrivals: Arrival[] = [];
  private readonly assembly = new Assembly();
  private fetchedTo: number;
  private end = 0;
  private stable = 0;
  private hasFetched = false;
  private fetching: Promise<void> | undefined;

  constructor(
    readonly connection: Connection,
    readonly source: TopicPartition,
    private readonly reader: ChannelReader,
    private readonly start: Position,
  ) {
    this.fetchedTo = start.offset;
  }

  get isEmpty(): boolean {
    return this.arrivals.length === 0;
  }

  /** Whether more was ready than the last fetch brought. */
  get isBehind(): boolean {
    return this.fetchedTo < this.stable;
  }

  /** In offsets, as of the last fetch. */
  get lag(): number {
    return Math.max(this.end - this.position.record, 0);
  }

  /** Just after all that has been taken. */
  get position(): Position {
    const next = this.arrivals.at(-1);
    if (next) return { offset: next.rereadFrom, record: next.record.offset, entry: next.taken };
    const { offset, record, entry } = this.start;
    if (this.fetchedTo <= record) return { offset, record, entry };
    return {
      offset: Math.min(this.assembly.firstOpenOffset, this.fetchedTo),
      record: this.fetchedTo,
      entry: 0,
    };
  }

  /** Resolves after one fetch. A fetch that is under way is shared, and one that failed keeps failing. */
  fill(waitSeconds = this.hasFetched ? POLL_SECONDS : 0): Promise<void> {
    return (this.fetching ??= fetchFrom(this.connection, this.source, this.fetchedTo, waitSeconds).then(
      async (fetched) => {
        await this.receive(fetched);
        [this.end, this.stable] = [fetched.end, fetched.stable];
        [this.hasFetched, this.fetching] = [true, undefined];
      },
    ));
  }

  /** Moves up to `limit` entries into the intake. */
  take(limit: number, intake: Intake): void {
    for (let next = this.arrivals.at(-1); next && limit > 0; next = this.arrivals.at(-1)) {
      const entries = (next.entries ??= next.decode(next.record));
      intake.records.push(next.record);
      for (; next.taken < entries.length && limit > 0; limit--) {
        const entry = entries[next.taken++];
        if (entry instanceof Unreadable)
          intake.deadLetters.push({ source: this.source, record: next.record, reason: entry.reason });
        else intake.entries.push(entry);
      }
      if (next.taken >= entries.length) this.bytes -= this.arrivals.pop()?.record.value?.length ?? 0;
    }
  }

  async receive({ records, next }: Fetched): Promise<void> {
    const decode = await this.reader.decoder(records);
    const arrivals: Arrival[] = [];
    for (const record of records) {
      const { offset } = record;
      const rereadFrom = Math.min(this.assembly.firstOpenOffset, offset);
      const value =
        this.reader.chunked && record.value ? this.assembly.add(record.value, offset) : record.value;
      if (value === undefined || offset < this.start.record) continue;
      const taken = offset === this.start.record ? this.start.entry : 0;
      arrivals.push({
        record: value === record.value ? record : { ...record, value },
        rereadFrom,
        decode,
        taken,
      });
      this.bytes += value?.length ?? 0;
    }
    this.arrivals = arrivals.reverse().concat(this.arrivals);
    this.fetchedTo = next;
  }
}
