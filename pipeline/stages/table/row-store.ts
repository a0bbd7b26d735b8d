/** The rows under each key of a table. A row is held as Latin-1 text, the smallest form of a few bytes on the heap. */
import { ByteReader, ByteWriter } from '../../../schemas/codecs/avro-bytes.js';
import type { TableRow } from '../../../schemas/row-events.js';
import type { Codec } from '../../dataflow/codec.js';
import { LargeMap } from '../../dataflow/large-map.js';
import type { ColumnarContext } from '../../dataflow/stage.js';
import type { Restorable, Save } from '../../dataflow/store.js';

export interface StoredRow extends TableRow {
  /** That of the event that the key's rows began with. */
  readonly origin: number;
}

const ROWS_IN_SLICE = 2 ** 14;
/** A packed row's flags. */
const [IS_SET, HAS_WEIGHT] = [1, 2];

const latin1: Codec<string> = {
  encode: (text) => Buffer.from(text, 'latin1'),
  decode: (bytes) => bytes.toString('latin1'),
};

/** A row is logged under its key after a space; if the key is shared, after its id as well. An id has no space. */
const logKey = (key: string, id = '') => `${id} ${key}`;

export class RowStore implements Restorable<string> {
  /** In rows. */
  size = 0;
  /** A key that has had several rows at once is shared, and holds them by id until it has none. */
  private readonly keys = new LargeMap<string | Map<string, string>>();
  private readonly writer = new ByteWriter();
  private readonly save: Save<string> | undefined;

  constructor(context: ColumnarContext) {
    this.save = context.register(this, { codec: latin1 });
  }

  isShared(key: string): boolean {
    return this.keys.get(key) instanceof Map;
  }

  countOf(key: string): number {
    const held = this.keys.get(key);
    return held instanceof Map ? held.size : Number(held !== undefined);
  }

  *rowsOf(key: string): Iterable<StoredRow> {
    const held = this.keys.get(key);
    if (held instanceof Map) for (const text of held.values()) yield unpack(text);
    else if (held !== undefined) yield unpack(held);
  }

  *[Symbol.iterator](): Iterator<[key: string, row: StoredRow]> {
    for (const [key] of this.keys) for (const row of this.rowsOf(key)) yield [key, row];
  }

  get(key: string, id: string): StoredRow | undefined {
    const held = this.keys.get(key);
    const text = held instanceof Map ? held.get(id) : held;
    const row = text === undefined ? undefined : unpack(text);
    return row?.id === id ? row : undefined;
  }

  /** The key must have no row of that id. */
  add(key: string, row: StoredRow, isShared = false): void {
    const text = this.pack(row);
    let held = this.keys.get(key);
    this.size++;
    if (held === undefined && isShared) this.keys.set(key, (held = new Map<string, string>()));
    if (held === undefined) {
      this.keys.set(key, text);
      this.save?.(logKey(key), text);
      return;
    }
    if (typeof held === 'string') {
      const { id } = unpack(held);
      this.save?.(logKey(key), undefined);
      this.save?.(logKey(key, id), held);
      this.keys.set(key, (held = new Map([[id, held]])));
    }
    held.set(row.id, text);
    this.save?.(logKey(key, row.id), text);
  }

  /** The key must have a row of that id. */
  delete(key: string, id: string): void {
    const held = this.keys.get(key);
    this.size--;
    if (held instanceof Map) held.delete(id);
    if (!(held instanceof Map) || held.size === 0) this.keys.delete(key);
    this.save?.(logKey(key, held instanceof Map ? id : ''), undefined);
  }

  *restore(saved: Iterable<readonly [string, string]>): Iterable<void> {
    for (const [logged, text] of saved) {
      const space = logged.indexOf(' ');
      // A copy, since a slice would keep the longer string alive.
      const key = Buffer.from(logged.slice(space + 1)).toString();
      const held = this.keys.get(key);
      if (space === 0) this.keys.set(key, text);
      else if (held instanceof Map) held.set(logged.slice(0, space), text);
      else this.keys.set(key, new Map([[logged.slice(0, space), text]]));
      if (++this.size % ROWS_IN_SLICE === 0) yield;
    }
  }

  private pack({ id, node, dimensions, holds, weight, origin }: StoredRow): string {
    const { writer } = this;
    writer.count(origin);
    writer.count((holds === 'set' ? IS_SET : 0) | (weight === 1 ? 0 : HAS_WEIGHT));
    if (weight !== 1) writer.double(weight);
    for (const text of [id, node]) writer.text(text);
    for (const dimension of dimensions) writer.text(dimension);
    return writer.take().toString('latin1');
  }
}

function unpack(text: string): StoredRow {
  const reader = new ByteReader(Buffer.from(text, 'latin1'));
  const [origin, flags] = [reader.count(), reader.count()];
  const [weight, id, node] = [flags & HAS_WEIGHT ? reader.double() : 1, reader.text(), reader.text()];
  const dimensions: string[] = [];
  while (reader.at < text.length) dimensions.push(reader.text());
  return { origin, holds: flags & IS_SET ? 'set' : 'edges', id, node, dimensions, weight };
}
