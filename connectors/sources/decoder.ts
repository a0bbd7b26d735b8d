/** From the bytes of a key or a value to plain data: JSON, Avro, or either in Confluent's framing. */
import { isUtf8 } from 'node:buffer';
import { setTimeout } from 'node:timers/promises';
import type { StoredMessage } from '../../pipeline/dataflow/codec.js';
import { InputError } from '../../schemas/errors.js';
import { parseExactJson } from '../../schemas/exact-json.js';
import type { Source } from '../../schemas/options/source.js';
import { UnknownSchema, type SchemaRegistry } from '../registry/client.js';
import { unframe, type SchemaName } from '../registry/framing.js';
import { avroRowReader } from './avro-rows.js';
import { withLogicalTypes } from './logical-types.js';
import { isObject } from './row.js';

/** Throws an InputError for bytes that it cannot read. */
export type Decode = (bytes: Buffer) => unknown;

type Part = 'key' | 'value';
type Headers = StoredMessage['headers'];

/** A record's key or value. */
export interface Encoded {
  readonly bytes: Buffer;
  readonly part?: Part;
  readonly headers?: Headers;
}

export type DecodePart = (bytes: Buffer, part?: Part, headers?: Headers) => unknown;

/** The waits before a registry that knows no such schema is asked again. One of its nodes may lag behind another. */
const DOUBT_MILLISECONDS = [250, 1000, 4000];

export class Decoder {
  private readonly known = new Map<SchemaName, Decode>();

  constructor(
    private readonly registry: SchemaRegistry | undefined,
    private readonly source: Partial<Pick<Source, 'topic' | 'encodedIds'>> = {},
  ) {}

  /** Fetches the schemas that a batch names, so that reading it needs no waiting. */
  async prepare(batch: Iterable<Encoded>): Promise<DecodePart> {
    const { registry, known } = this;
    const wanted = new Map<SchemaName, Part>();
    for (const { bytes, part = 'value', headers } of batch) {
      const schema = unframe(bytes, part, headers)?.schema;
      if (schema !== undefined && !known.has(schema)) wanted.set(schema, part);
    }
    // Kept for this batch only: garbage can name any number of ids, and an id may yet be registered.
    const refused = registry && (await this.fetchAll(registry, wanted));
    return (bytes, part, headers) => {
      const framed = unframe(bytes, part, headers);
      if (framed === undefined) return this.decodeJson(bytes);
      const decode = known.get(framed.schema);
      if (decode) return decode(framed.body);
      if (refused === undefined)
        throw new InputError("it seems to be in Confluent's framing, and the job has no --schema-registry");
      throw refused.get(framed.schema) ?? new Error(`the schema with the ${framed.schema} was not prepared`);
    };
  }

  private async fetchAll(
    registry: SchemaRegistry,
    wanted: Map<SchemaName, Part>,
  ): Promise<Map<SchemaName, InputError>> {
    const refused = new Map<SchemaName, InputError>();
    for (const pause of [...DOUBT_MILLISECONDS, 0]) {
      for (const [schema, part] of wanted) {
        try {
          this.known.set(schema, await this.fetchDecoder(registry, schema, part));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          refused.set(schema, error);
          // A key that is a number in binary seems to have the id 0.
          if (error instanceof UnknownSchema && schema !== 'id 0') continue;
        }
        wanted.delete(schema);
      }
      if (wanted.size === 0) break;
      await setTimeout(pause);
    }
    return refused;
  }

  private async fetchDecoder(registry: SchemaRegistry, schema: SchemaName, part: Part): Promise<Decode> {
    const { topic, encodedIds } = this.source;
    const { type, texts } = await registry.schemaOf(schema, topic && `${topic}-${part}`);
    if (type === 'AVRO') return avroRowReader(texts, encodedIds);
    if (type === 'JSON') return (bytes) => this.decodeJson(bytes);
    throw new InputError(`schema ${schema.split(' ')[1]} is ${type}, and only Avro and JSON are read`);
  }

  private decodeJson(bytes: Buffer): unknown {
    if (!isUtf8(bytes)) throw new InputError('not JSON in UTF-8, nor Avro with a known schema');
    const text = bytes.toString();
    const value = parseExactJson(text);
    // Kafka Connect's JSON converter wraps each key and value, unless it is told not to.
    if (!isObject(value) || !('schema' in value && 'payload' in value) || Object.keys(value).length !== 2)
      return value;
    if (this.source.encodedIds || !/Decimal"|Date"/.test(text)) return value.payload;
    return withLogicalTypes(value.schema, value.payload, (JSON.parse(text) as typeof value).payload);
  }
}
