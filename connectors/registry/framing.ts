/** Confluent's wire format: a zero byte, the schema's id in four bytes, then the body. */

const PREFIX_BYTES = 5;

export function framePrefix(schemaId: number): Buffer {
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32BE(schemaId, 1);
  return prefix;
}

/** Undefined for bytes that are not framed. */
export function schemaIdOf(bytes: Buffer): number | undefined {
  return bytes.length >= PREFIX_BYTES && bytes[0] === 0 ? bytes.readUInt32BE(1) : undefined;
}

export function bodyOf(framed: Buffer): Buffer {
  return framed.subarray(PREFIX_BYTES);
}

/** How a record names its schema: by the id of Confluent's API, or by one of the two others that headers may hold. */
export type SchemaName = `${'id' | 'guid' | 'globalId'} ${string}`;

export interface Framed {
  readonly schema: SchemaName;
  readonly body: Buffer;
}

/** Of a record's key or value. A header wins over the first bytes, which are then the body's own. */
export function unframe(
  bytes: Buffer,
  part: 'key' | 'value' = 'value',
  headers: Readonly<Partial<Record<string, Buffer | string>>> = {},
): Framed | undefined {
  const header = (name: string, length: number) => {
    const content = headers[name];
    return Buffer.isBuffer(content) && content.length === length ? content : undefined;
  };
  const guid = header(`__${part}_schema_id`, 17)?.toString('hex', 1);
  if (guid)
    return { schema: `guid ${guid.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}`, body: bytes };
  const id =
    header(`__${part}_schema_id`, PREFIX_BYTES)?.readUInt32BE(1) ??
    header(`apicurio.${part}.contentId`, 8)?.readBigUInt64BE();
  if (id !== undefined) return { schema: `id ${id}`, body: bytes };
  const globalId = header(`apicurio.${part}.globalId`, 8)?.readBigUInt64BE();
  if (globalId !== undefined) return { schema: `globalId ${globalId}`, body: bytes };
  const inline = schemaIdOf(bytes);
  return inline === undefined ? undefined : { schema: `id ${inline}`, body: bodyOf(bytes) };
}
