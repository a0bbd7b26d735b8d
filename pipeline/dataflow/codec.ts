/** How records and state become bytes, for a runner that stores them. */

export interface Codec<Value> {
  encode(value: Value): Uint8Array;
  /** Throws for bytes that it cannot read. */
  decode(bytes: Buffer): Value;
}

const utf8 = new TextDecoder('utf-8', { fatal: true });

export const JSON_CODEC: Codec<unknown> = {
  encode: (value) => Buffer.from(JSON.stringify(value, refuseLoss)),
  decode: (bytes) => JSON.parse(utf8.decode(bytes)) as unknown,
};

/** JSON would turn these into something else without a word, and only a restore would show it. */
function refuseLoss(this: unknown, key: string, value: unknown): unknown {
  const given = (this as Record<string, unknown>)[key];
  const prototype: unknown =
    typeof given === 'object' && given !== null ? Object.getPrototypeOf(given) : null;
  const isPlain = prototype === null || prototype === Object.prototype || prototype === Array.prototype;
  if (isPlain && (typeof given !== 'number' || Number.isFinite(given))) return value;
  const what = isPlain ? String(given) : `a ${(given as object).constructor.name}`;
  throw new Error(`JSON cannot hold ${what}: give the channel or the store a codec`);
}

/** What a log holds at one offset. A null value is a tombstone. */
export interface Message {
  readonly key?: Buffer | string | null;
  readonly value: Buffer | null;
}

export interface StoredMessage extends Message {
  readonly key: Buffer | null;
  /** In Unix milliseconds. */
  readonly timestamp: number;
  readonly offset: number;
  readonly headers: Readonly<Record<string, Buffer | string>>;
}

/** Stands in for input that is not valid. The runner sets its message aside, and goes on. */
export class Unreadable {
  constructor(readonly reason: string) {}
}

/** Collects one partition's records. */
export interface Packer<Record> {
  /** Returns the messages that are complete. */
  add(records: readonly Record[]): Message[];
  /** Returns the rest. */
  finish(): Message[];
}

export type DecodeMessage<Record> = (message: StoredMessage) => readonly (Record | Unreadable)[];

/** A codec for whole messages: with keys and tombstones, or with many records in each. */
export interface MessageCodec<Record> {
  packer?(): Packer<Record>;
  /** Does whatever waiting these messages need, such as for their schemas. */
  decoder?(messages: readonly StoredMessage[]): DecodeMessage<Record> | Promise<DecodeMessage<Record>>;
}

export function messageEach<Record>(encode: (record: Record) => Message): MessageCodec<Record> {
  return { packer: () => ({ add: (records) => records.map(encode), finish: () => [] }) };
}
