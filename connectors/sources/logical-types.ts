/** Decimals and dates, which travel as bytes and as days, turned into the text that the database would print. */
import { isObject } from './row.js';

export type Convert = (value: unknown) => unknown;

const DAY_MILLISECONDS = 86_400_000;
const LONGEST_SCALE = 1000;
const DEEPEST = 32;

/** `name` is Kafka Connect's or Avro's. What is not of the type's form is left as it is. */
export function converterOf(name: unknown, scale: unknown): Convert | undefined {
  switch (name) {
    case 'decimal':
    case 'org.apache.kafka.connect.data.Decimal':
      return (value) => decimalOf(value, Number(scale ?? 0)) ?? value;
    case 'io.debezium.data.VariableScaleDecimal':
      return (value) => (isObject(value) ? decimalOf(value.value, Number(value.scale)) : undefined) ?? value;
    case 'date':
    case 'io.debezium.time.Date':
    case 'org.apache.kafka.connect.data.Date':
      return dateOf;
    default:
      return undefined;
  }
}

/** From big-endian two's complement, which JSON has in base64. */
function decimalOf(value: unknown, scale: number): string | undefined {
  const bytes = typeof value === 'string' ? Buffer.from(value, 'base64') : value;
  if (!Buffer.isBuffer(bytes) || bytes.length === 0 || bytes.length > LONGEST_SCALE) return undefined;
  if (!Number.isInteger(scale) || Math.abs(scale) > LONGEST_SCALE) return undefined;
  const unscaled = BigInt.asIntN(8 * bytes.length, BigInt(`0x${bytes.toString('hex')}`));
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function dateOf(days: unknown): unknown {
  const date = new Date(typeof days === 'number' ? days * DAY_MILLISECONDS : NaN);
  return Number.isNaN(date.getTime()) ? days : date.toISOString().split('T')[0];
}

/**
 * Converts a payload of Kafka Connect's JSON converter in place, by the schema that came with it. The converter may
 * write a decimal as a number, which an exact parse turns into text. `plain`, the ordinary parse, tells that from base64.
 */
export function withLogicalTypes(schema: unknown, value: unknown, plain: unknown, depth = 0): unknown {
  if (!isObject(schema) || value === null || depth > DEEPEST) return value;
  const convert = converterOf(schema.name, isObject(schema.parameters) ? schema.parameters.scale : undefined);
  if (convert) return typeof plain === 'number' && convert !== dateOf ? value : convert(plain);
  if (Array.isArray(value))
    return value.map((item, at) => withLogicalTypes(schema.items, item, (plain as unknown[])[at], depth + 1));
  if (isObject(value) && Array.isArray(schema.fields))
    for (const part of schema.fields as unknown[])
      if (isObject(part) && typeof part.field === 'string' && Object.hasOwn(value, part.field))
        value[part.field] = withLogicalTypes(
          part,
          value[part.field],
          (plain as typeof value)[part.field],
          depth + 1,
        );
  return value;
}
