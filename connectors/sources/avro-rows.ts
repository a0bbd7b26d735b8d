/** Avro under the user's own schema, read into plain objects. Fields go by name, so no reader schema is needed. */
import avro, { type Schema, type Type } from 'avsc';
import { checkBody } from '../../schemas/codecs/check-body.js';
import { InputError, messageOf } from '../../schemas/errors.js';
import { converterOf, type Convert } from './logical-types.js';
import { fieldOf, isObject } from './row.js';

/** avsc's own long is a double, which would merge large ids. */
const exactLong = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => Buffer.from(BigInt64Array.of(value).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a - b),
});

function isLong(schema: unknown): boolean {
  return schema === 'long' || (schema as { type?: unknown } | null)?.type === 'long';
}

/** `texts` are the schemas that the last one refers to, and then that one. */
export function avroRowReader(texts: readonly string[], keepsDays = false): (bytes: Buffer) => unknown {
  const converters = new Map<Type, Convert>();
  const type = parseSchemas(texts, converters, keepsDays);
  return (bytes) => {
    try {
      checkBody(type, bytes);
      return plainOf(type, type.fromBuffer(bytes), converters);
    } catch (error) {
      // Such as an int out of range, or a recursive schema nested deeper than the stack.
      throw error instanceof InputError
        ? error
        : new InputError(`the Avro body cannot be read (${messageOf(error)})`);
    }
  };
}

function parseSchemas(texts: readonly string[], converters: Map<Type, Convert>, keepsDays: boolean): Type {
  const typeHook = (schema: unknown, options: Partial<avro.ForSchemaOptions>): Type | undefined => {
    if (isLong(schema)) return exactLong;
    if (!isObject(schema) || (keepsDays && schema.type === 'int')) return undefined;
    const { logicalType, 'connect.name': name, 'connect.parameters': parameters, ...bare } = schema;
    const convert = converterOf(logicalType ?? name, bare.scale ?? fieldOf(parameters, 'scale'));
    if (convert === undefined) return undefined;
    // avsc shares a primitive type among all that have one registry.
    const type = avro.Type.forSchema(bare as Schema, 'name' in bare ? options : {});
    converters.set(type, convert);
    return type;
  };
  const options = { registry: {}, wrapUnions: true, typeHook };
  try {
    return texts.map((text) => avro.Type.forSchema(lenient(JSON.parse(text)) as Schema, options))[
      texts.length - 1
    ];
  } catch (error) {
    throw new InputError(`not a valid Avro schema (${messageOf(error)})`);
  }
}

const spellable = (name: string) => name.replaceAll(/[^\w.]/g, '_').replaceAll(/(^|\.)(?=\d)/g, '$1_');

/** Registries take defaults and type names that avsc refuses. Reading by the writer's own schema needs neither. */
function lenient(schema: unknown): unknown {
  if (typeof schema === 'string') return spellable(schema);
  if (Array.isArray(schema)) return schema.map(lenient);
  if (!isObject(schema)) return schema;
  const copy: Record<string, unknown> = { ...schema, default: undefined, aliases: undefined };
  for (const part of ['type', 'items', 'values', 'name', 'namespace'])
    if (part in copy) copy[part] = lenient(copy[part]);
  if (Array.isArray(copy.fields))
    copy.fields = copy.fields.map((field) => ({
      name: fieldOf(field, 'name'),
      type: lenient(fieldOf(field, 'type')),
    }));
  return copy;
}

/** The parts of avsc's types that its declarations leave out. */
interface Composite {
  readonly types?: readonly Type[];
  readonly fields?: readonly { name: string; type: Type }[];
  readonly itemsType?: Type;
  readonly valuesType?: Type;
}

/** Converts logical types, and drops the box round each value of a union, which is needed to read one such as [int, long]. */
function plainOf(type: Type, value: unknown, converters: ReadonlyMap<Type, Convert>): unknown {
  if (value === null) return null;
  const { types, fields, itemsType, valuesType } = type as Composite;
  const parts = value as Record<string, unknown>;
  let plain: unknown = value;
  if (types) {
    const [[name, inner]] = Object.entries(parts);
    return plainOf(types.find(({ branchName }) => branchName === name) ?? exactLong, inner, converters);
  }
  if (itemsType) plain = (value as unknown[]).map((item) => plainOf(itemsType, item, converters));
  else if (fields)
    plain = Object.fromEntries(
      fields.map(({ name, type }) => [name, plainOf(type, parts[name], converters)]),
    );
  else if (valuesType)
    plain = Object.fromEntries(
      Object.entries(parts).map(([name, part]) => [name, plainOf(valuesType, part, converters)]),
    );
  return converters.get(type)?.(plain) ?? plain;
}
