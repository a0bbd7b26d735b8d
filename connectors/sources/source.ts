/** Reads the records of the user's own topic as changes. */
import { readFileSync } from 'node:fs';
import type { StoredMessage } from '../../pipeline/dataflow/codec.js';
import { InputError, messageOf, OptionError } from '../../schemas/errors.js';
import type { InputOptions } from '../../schemas/options/files.js';
import type { Source, SourceOptions } from '../../schemas/options/source.js';
import type { NodeChange } from '../../schemas/records.js';
import type { RowChange } from '../../schemas/row-events.js';
import type { SchemaRegistry } from '../registry/client.js';
import { avroRowReader } from './avro-rows.js';
import { readEvent } from './debezium.js';
import { Decoder, type Decode, type Encoded } from './decoder.js';
import type { Effect, Fields } from './row.js';
import { changeOfRow, changeOfTombstone } from './rows.js';
import { readTableRow, readTombstone, type Key } from './table-rows.js';

export type SourceRecord = Pick<StoredMessage, 'key' | 'value'> & Partial<Pick<StoredMessage, 'headers'>>;

/** Throws an InputError for a record that does nothing but become a dead letter. */
export type Read<Kind> = (record: SourceRecord) => Effect<Kind>;

type JobWideOptions = Pick<InputOptions, 'weightColumn' | 'timeColumn'> & { readonly twoSided?: boolean };

export function sourceOf(options: SourceOptions & JobWideOptions): Source | undefined {
  const { sourceTopic: topic, sourceFormat, nodeField, dimensionField, sourceSchema, sourceSide } = options;
  if (topic === undefined) {
    const given = Object.entries({ sourceFormat, nodeField, dimensionField, sourceSchema, sourceSide });
    const stray = given.find(([, value]) => value !== undefined);
    if (stray) throw new OptionError(stray[0], 'needs --source-topic');
    return undefined;
  }
  if (nodeField === undefined) throw new OptionError('nodeField', 'is needed with --source-topic');
  if (dimensionField === undefined) throw new OptionError('dimensionField', 'is needed with --source-topic');
  if (nodeField === dimensionField) throw new OptionError('dimensionField', 'must differ from --node-field');
  if (sourceSide !== undefined && !options.twoSided) throw new OptionError('sourceSide', 'needs --two-sided');
  const [weightField, timeField] = (['weightColumn', 'timeColumn'] as const).map((option) => {
    const column = options[option];
    if (typeof column === 'number')
      throw new OptionError(option, "must be a field's name, since a record's fields have no numbers");
    return column;
  });
  return {
    ...{ topic, format: sourceFormat ?? 'rows', nodeField, dimensionField, weightField, timeField },
    side: options.twoSided ? (sourceSide ?? 'first') : undefined,
    schema: sourceSchema === undefined ? undefined : readSchemaFile(sourceSchema),
  };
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
    private readonly source: Source & Fields,
    registry: SchemaRegistry | undefined,
  ) {
    this.decoder = new Decoder(registry, source);
    this.decodeBare =
      source.schema === undefined ? undefined : avroRowReader([source.schema], source.encodedIds);
  }

  /** For the format `rows`. Does all the waiting that a batch needs, and gives the function that reads its records. */
  async prepareChanges(records: readonly SourceRecord[]): Promise<Read<NodeChange>> {
    const { source } = this;
    const { keyOf, valueOf } = await this.prepare(records);
    return (record) => ({
      changes: [
        record.value === null
          ? changeOfTombstone(keyOf(record).data, source)
          : changeOfRow(valueOf(record), source),
      ],
    });
  }

  /** The same for the formats that are tables. */
  async prepareRows(records: readonly SourceRecord[]): Promise<Read<RowChange>> {
    const { source } = this;
    const { keyOf, valueOf } = await this.prepare(records);
    const read = source.format === 'debezium' ? readEvent : readTableRow;
    return (record) => {
      const data = valueOf(record);
      return data === null ? readTombstone(keyOf(record), source) : read(data, keyOf(record), source);
    };
  }

  private async prepare(records: readonly SourceRecord[]) {
    const decode = await this.decoder.prepare(this.partsToDecode(records));
    return {
      valueOf: ({ value, headers }: SourceRecord) =>
        value && (this.decodeBare ? this.decodeBare(value) : decode(value, 'value', headers)),
      /** A key may be any bytes. One that cannot be read still tells its row from others. */
      keyOf: ({ key: bytes, headers }: SourceRecord): Key => {
        try {
          const data = bytes && decode(bytes, 'key', headers);
          // Connect's JSON converter may wrap even a missing key.
          return { bytes: data === null ? null : bytes, data };
        } catch (error) {
          if (error instanceof InputError) return { bytes, data: undefined };
          throw error;
        }
      },
    };
  }

  private *partsToDecode(records: readonly SourceRecord[]): Iterable<Encoded> {
    for (const { key, value, headers } of records) {
      if (key !== null && (value === null || this.source.format !== 'rows'))
        yield { bytes: key, part: 'key', headers };
      if (value !== null && this.decodeBare === undefined) yield { bytes: value, headers };
    }
  }
}
