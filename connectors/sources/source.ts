/** Reads the records of the user's own topic as changes. */
import { readFileSync } from 'node:fs';
import { InputError, messageOf, OptionError } from '../../schemas/errors.js';
import type { Source, SourceOptions } from '../../schemas/options/source.js';
import type { SchemaRegistry } from '../registry/client.js';
import { avroRowReader } from './avro-rows.js';
import { readEvent, readTombstone } from './debezium.js';
import { type Decode, Decoder } from './decoder.js';
import type { Effect } from './row.js';
import { changeOfRow, changeOfTombstone } from './rows.js';

export interface SourceRecord {
  readonly key: Buffer | null;
  readonly value: Buffer | null;
}

/** Throws an InputError for a record that does nothing but become a dead letter. */
export type Read = (record: SourceRecord) => Effect;

export function sourceOf({ sourceTopic: topic, ...options }: SourceOptions): Source | undefined {
  const { sourceFormat, nodeField, dimensionField, sourceSchema } = options;
  if (topic === undefined) {
    const given = Object.entries({ sourceFormat, nodeField, dimensionField, sourceSchema });
    const stray = given.find(([, value]) => value !== undefined);
    if (stray) throw new OptionError(stray[0], 'needs --source-topic');
    return undefined;
  }
  if (nodeField === undefined) throw new OptionError('nodeField', 'is needed with --source-topic');
  if (dimensionField === undefined) throw new OptionError('dimensionField', 'is needed with --source-topic');
  if (nodeField === dimensionField) throw new OptionError('dimensionField', 'must differ from --node-field');
  const source = { topic, format: sourceFormat ?? 'rows', nodeField, dimensionField };
  return sourceSchema === undefined ? source : { ...source, schema: readSchemaFile(sourceSchema) };
}

function readSchemaFile(path: string): string {
  try {
    const text = JSON.stringify(JSON.parse(readFileSync(path, 'utf8')));
    avroRowReader([text]);
    return text;
  } catch (error) {
    throw new OptionError('sourceSchema', `must name an Avro schema's file: ${messageOf(error)}`);
  }
}

export class SourceReader {
  private readonly decoder: Decoder;
  /** Avro without framing may begin with any byte, so a job that has its schema takes no other values. */
  private readonly decodeBare: Decode | undefined;

  constructor(
    private readonly source: Source,
    registry: SchemaRegistry | undefined,
  ) {
    this.decoder = new Decoder(registry);
    this.decodeBare = source.schema === undefined ? undefined : avroRowReader([source.schema]);
  }

  /** Does all the waiting that a batch needs, and gives the function that reads its records. */
  async prepare(records: readonly SourceRecord[]): Promise<Read> {
    const { source } = this;
    const decode = await this.decoder.prepare(this.bytesToDecode(records));
    const decodeValue = this.decodeBare ?? decode;
    return ({ key, value }) => {
      const data = value === null ? null : decodeValue(value);
      if (source.format === 'debezium') {
        const keyData = decodeKey(decode, key);
        return data === null ? readTombstone(keyData, source) : readEvent(data, keyData, source);
      }
      if (value === null) return { changes: [changeOfTombstone(decodeKey(decode, key), source)] };
      return { changes: [changeOfRow(data, source)] };
    };
  }

  private *bytesToDecode(records: readonly SourceRecord[]): Iterable<Buffer> {
    for (const { key, value } of records) {
      if (key !== null && (value === null || this.source.format === 'debezium')) yield key;
      if (value !== null && this.decodeBare === undefined) yield value;
    }
  }
}

/** A key may be any bytes. One that cannot be read just tells us nothing. */
function decodeKey(decode: Decode, key: Buffer | null): unknown {
  try {
    return key === null ? undefined : decode(key);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
