import avro from 'avsc';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { registryOf, SchemaRegistry } from '../../../connectors/registry/client.js';
import { sourceOf } from '../../../connectors/sources/source.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import { framed, startFakeRegistry } from '../../support/fake-registry.js';
import { add, edgesAfter, readAll, remove } from './read.js';

const recordOf = (fields, name = 'Row') => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});
const encode = (schema, value) => avro.Type.forSchema(schema).toBuffer(value);

describe('JSON rows', () => {
  test.each([
    [{ value: '{"member":9007199254740993,"item":"007","at":1.5}' }, add('9007199254740993', '007')],
    [{ key: Buffer.from([0, 0, 0, 0, 0, 0, 0, 9]), value: { member: 'a', item: 1 } }, add('a', '1')],
    [{ value: { schema: {}, payload: { member: 'a', item: 'x' } } }, add('a', 'x')],
    [{ value: { member: 'a', item: ['x', 2] } }, { op: 'set', node: 'a', dimensions: ['x', '2'] }],
    [{ value: { member: 'a', item: 'x', __deleted: 'true' } }, remove('a', 'x')],
    [{ key: { member: 'a', item: 'x' }, value: null }, remove('a', 'x')],
    [
      { key: { member: 'a' }, value: null },
      { op: 'delete', node: 'a' },
    ],
  ])('%j', async (record, change) => {
    expect(await readAll({}, [record])).toEqual({ changes: [change], faults: [] });
  });

  test.each([
    [{ value: { member: 'a' } }, /"item" is missing/],
    [{ value: { member: null, item: 'x' } }, /"member" must be text/],
    [{ value: { member: 'a', item: ['x', ''] } }, /item 2 of "item" is empty/],
    [{ value: { member: 'a'.repeat(MAX_ID_BYTES + 1), item: 'x' } }, /longer than the limit/],
    [{ value: [1, 2] }, /must be an object/],
    [{ value: 'a,x' }, /not valid JSON/],
    [{ value: Buffer.from('{"member":"\xe9","item":1}', 'latin1') }, /not JSON in UTF-8/],
    [{ value: framed(1, '') }, /no --schema-registry/],
    [{ key: 'a', value: null }, /tombstone's key must hold/],
    [{ key: { member: 'a', id: 3 }, value: null }, /tombstone's key must hold/],
  ])('dead letter %#', async (record, reason) => {
    expect(await readAll({}, [record])).toEqual({ changes: [], faults: [expect.stringMatching(reason)] });
  });

  test.each([
    ['"Kg=="', {}, '42'],
    ['1234', {}, '1234'],
    ['"Kg=="', { encodedIds: true }, 'Kg=='],
  ])("Connect's decimal %s, with %j, is the id %s", async (json, settings, id) => {
    const member = {
      field: 'member',
      type: 'bytes',
      name: 'org.apache.kafka.connect.data.Decimal',
      parameters: { scale: '0' },
    };
    const value = `{"schema":${JSON.stringify({ type: 'struct', fields: [member] })},"payload":{"member":${json},"item":1.5}}`;
    expect((await readAll(settings, [{ value }])).changes).toEqual([add(id, '1.5')]);
  });

  test("another job's remove is not taken for a row", async () => {
    const value = { op: 'remove', node: 'a', dimension: 'x' };
    expect(await readAll({ nodeField: 'node', dimensionField: 'dimension' }, [{ value }])).toEqual({
      changes: [],
      faults: [expect.stringMatching(/is a change .* not a row/)],
    });
  });

  test('dots lead into nested objects, unless a field has that very name', async () => {
    const records = [{ value: { user: { id: 1 }, item: 'x' } }, { value: { 'user.id': 2, item: 'x' } }];
    expect((await readAll({ nodeField: 'user.id' }, records)).changes).toEqual([
      add('1', 'x'),
      add('2', 'x'),
    ]);
  });
});

describe('Avro rows under a schema file', () => {
  test('every long keeps its digits, also in a union or with a logical type', async () => {
    const schema = recordOf({
      member: ['null', 'int', 'long'],
      item: { type: 'long', logicalType: 'timestamp-micros' },
    });
    // Zigzag by hand: branch 2, then 2^53 + 1; and −(2^52 + 1), which avsc's own long turns positive.
    const value = Buffer.from('04' + '8280808080808020' + '8180808080808010', 'hex');
    const { changes } = await readAll({ schema: JSON.stringify(schema) }, [{ value }]);
    expect(changes).toEqual([add('9007199254740993', '-4503599627370497')]);
  });

  const schema = JSON.stringify(recordOf({ member: 'string', item: { type: 'array', items: 'double' } }));

  test.each([
    [{ name: 'note', type: ['null', 'string'], default: 'x' }, 'shop', '00'],
    [{ name: 'note', type: 'string', default: null }, 'shop', '00'],
    [{ name: 'note', type: 'string' }, 'my-shop.2024', '00'],
  ])('a schema with %j in %s is read, as registries take it', async (field, namespace, note) => {
    const { fields } = recordOf({ member: 'string', item: 'string' });
    const schema = JSON.stringify({ type: 'record', name: 'Row', namespace, fields: [...fields, field] });
    const value = Buffer.from(`02610278${note}`, 'hex');
    expect(await readAll({ schema }, [{ value }])).toEqual({ changes: [add('a', 'x')], faults: [] });
  });

  test('decimals and dates are their text, and other bytes stay bytes', async () => {
    const decimal = { type: 'bytes', logicalType: 'decimal', precision: 10, scale: 2 };
    const schema = JSON.stringify(
      recordOf({
        member: ['null', decimal],
        item: { type: 'int', 'connect.name': 'io.debezium.time.Date' },
        blob: 'bytes',
      }),
    );
    const records = [{ value: Buffer.from('0202fb02022a', 'hex') }];
    expect((await readAll({ schema }, records)).changes).toEqual([add('-0.05', '1970-01-02')]);
    expect((await readAll({ schema, dimensionField: 'blob' }, records)).faults).toEqual([
      expect.stringMatching(/not bytes/),
    ]);
  });

  test('a corrupt list length is refused at once', async () => {
    const { faults } = await readAll({ schema }, [{ value: Buffer.from('0261feffffff0f', 'hex') }]);
    expect(faults).toEqual([expect.stringMatching(/Avro body is cut short/)]);
  });

  test('fields of every other type are passed over, and the largest long is whole', async () => {
    const others = {
      flag: 'boolean',
      weight: 'float',
      blob: 'bytes',
      hash: { type: 'fixed', name: 'Hash', size: 3 },
      kind: { type: 'enum', name: 'Kind', symbols: ['A', 'B'] },
      tags: { type: 'map', values: ['null', 'double'] },
      member: 'string',
    };
    const [blob, hash] = [Buffer.from([255]), Buffer.from([255, 0, 255])];
    const start = encode(recordOf(others), {
      flag: true,
      weight: 1,
      blob,
      hash,
      kind: 'B',
      tags: { a: 1, b: null },
      member: 'a',
    });
    const value = Buffer.concat([start, Buffer.from('feffffffffffffffff01', 'hex')]);
    const { changes } = await readAll({ schema: JSON.stringify(recordOf({ ...others, item: 'long' })) }, [
      { value },
    ]);
    expect(changes).toEqual([add('a', String(2n ** 63n - 1n))]);
  });

  test('an id that is not UTF-8 is refused, since it would merge with others', async () => {
    const { faults } = await readAll({ schema }, [{ value: Buffer.from('02e900', 'hex') }]);
    expect(faults).toEqual([expect.stringMatching(/not UTF-8/)]);
  });

  test('any bytes give one change or one dead letter', async () => {
    const property = fc.asyncProperty(fc.uint8Array({ maxLength: 12 }), async (bytes) => {
      const { changes, faults } = await readAll({ schema }, [{ value: Buffer.from(bytes) }]);
      expect(changes.length + faults.length).toBe(1);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('with a schema registry', async () => {
  const fake = await startFakeRegistry({ login: 'ann:open sesame' });
  afterAll(fake.stop);
  const login = { username: 'ann', password: 'open sesame' };
  const registry = new SchemaRegistry(fake.url, login);
  const register = (schema, more) => fake.add(schema.name ?? 'other', { schema, ...more });

  test('each record is read by its own schema, which is fetched once', async () => {
    const [first, second] = [
      recordOf({ member: 'string', item: 'string' }),
      recordOf({ item: ['null', 'string'], at: 'int', member: 'string' }),
    ];
    const values = [first, second, first].map((schema, at) =>
      framed(register(schema), encode(schema, { member: 'a', item: `x${at}`, at })),
    );
    const key = framed(register(first), encode(first, { member: 'a', item: 'x0' }));
    const { changes } = await readAll(
      {},
      [...values.map((value) => ({ value })), { key, value: null }],
      registry,
    );
    expect(changes).toEqual([add('a', 'x0'), add('a', 'x1'), add('a', 'x2'), remove('a', 'x0')]);
    expect(fake.calls).toHaveLength(2);
  });

  test('a Debezium envelope in Avro, whose row is a referenced schema', async () => {
    const row = recordOf({ member: 'long', item: 'string' }, 'Value');
    const envelopeOf = (type) =>
      recordOf({ before: ['null', type], after: ['null', 'Value'], op: 'string' }, 'Envelope');
    register(row);
    const id = register(envelopeOf('Value'), {
      references: [{ name: 'Value', subject: 'Value', version: 1 }],
    });
    const event = { before: { member: 1, item: 'x' }, after: { member: 1, item: 'y' }, op: 'u' };
    const { changes } = await readAll(
      { format: 'debezium' },
      [{ value: framed(id, encode(envelopeOf(row), event)) }],
      registry,
    );
    expect(edgesAfter(changes, [['1', 'x']])).toEqual([['1', 'y']]);
  });

  test('framed JSON is read; Protobuf and an unknown id are dead letters', async () => {
    const ids = [
      register('{}', { schemaType: 'JSON' }),
      register('message M {}', { schemaType: 'PROTOBUF' }),
      999,
    ];
    const records = ids.map((id) => ({ value: framed(id, '{"member":1,"item":2}') }));
    expect(await readAll({}, records, registry)).toEqual({
      changes: [add('1', '2')],
      faults: [expect.stringMatching(/is PROTOBUF/), expect.stringMatching(/no schema with the id 999/)],
    });
  });

  test('a schema that the registry denies once is asked for again, under the subject of its topic', async () => {
    const schema = recordOf({ member: 'string', item: 'string' }, 'Late');
    const late = new SchemaRegistry(fake.url, login);
    const id = register(recordOf({ a: 'int' }, 'Earlier')) + 1;
    const reading = readAll(
      { topic: 't' },
      [{ value: framed(id, encode(schema, { member: 'a', item: 'x' })) }],
      late,
    );
    await expect.poll(() => fake.calls).toContain(`/schemas/ids/${id}`);
    register(schema);
    expect(await reading).toEqual({ changes: [add('a', 'x')], faults: [] });
    expect(fake.calls.at(-1)).toMatch(`/schemas/ids/${id}`);
    expect(fake.calls).toContain(`/schemas/ids/${id}?subject=t-value`);
  });

  test("a schema's id may be in a header", async () => {
    const schema = recordOf({ member: 'string', item: 'string' }, 'InHeader');
    const id = register(schema);
    const guid = '0123456789abcdef0123456789abcdef';
    fake.guids.set('01234567-89ab-cdef-0123-456789abcdef', id);
    const records = [
      { __value_schema_id: framed(id, '') },
      { __value_schema_id: Buffer.from(`01${guid}`, 'hex') },
      { 'apicurio.value.contentId': Buffer.of(0, 0, 0, 0, 0, 0, 0, id) },
    ].map((headers, at) => ({ headers, value: encode(schema, { member: 'a', item: `x${at}` }) }));
    expect(await readAll({}, records, registry)).toEqual({
      changes: ['x0', 'x1', 'x2'].map((item) => add('a', item)),
      faults: [],
    });
  });

  test('an id that no registry can have is a dead letter, without asking', async () => {
    const asked = fake.calls.length;
    const { faults } = await readAll({}, [{ value: Buffer.from('00ffffffff00', 'hex') }], registry);
    expect(faults).toEqual([expect.stringMatching(/no schema with the id 4294967295/)]);
    expect(fake.calls).toHaveLength(asked);
  });

  test('a wrong URL, a wrong password or an outage fails the batch, and condemns no record', async () => {
    const read = (from) => readAll({}, [{ value: framed(1, '') }], from);
    await expect(read(new SchemaRegistry(`${fake.url}/elsewhere`, login))).rejects.toThrow(/with 404/);
    await expect(read(new SchemaRegistry(fake.url, { ...login, password: 'no' }))).rejects.toThrow(
      /refused the login/,
    );
    fake.outage = 503;
    await expect(read(registry)).rejects.toThrow(/with 503/);
  });
});

test.each([
  [{ nodeField: 'a' }, 'nodeField needs --source-topic'],
  [{ sourceTopic: 't', nodeField: 'a' }, 'dimensionField is needed'],
  [{ sourceTopic: 't', nodeField: 'a', dimensionField: 'a' }, 'must differ'],
  [
    { sourceTopic: 't', nodeField: 'a', dimensionField: 'b', sourceSchema: 'package.json' },
    'not a valid Avro schema',
  ],
])('the options %j are refused', (options, message) => {
  expect(() => sourceOf(options)).toThrow(message);
});

test('a registry URL with a login is refused, and not repeated', () => {
  expect(() => registryOf({ schemaRegistry: 'https://ann:sesame@localhost' })).toThrow(
    /^(?!.*sesame).*no login/,
  );
});
