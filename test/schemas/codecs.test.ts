import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { chunkCodec } from '../../connectors/kafka/runner/messages/chunks.js';
import { BatchWriter } from '../../schemas/codecs/batch-writer.js';
import { codecs } from '../../schemas/codecs/codecs.js';
import { AvroCodec } from '../../schemas/codecs/single-object.js';
import { InputError } from '../../schemas/errors.js';

const CODECS = { ...codecs, chunk: chunkCodec };
const scored = { neighbor: 'b', score: 0.5, overlap: 1 };
const set = { dimensions: ['x', 'é'] };

/** Running jobs hold these bytes. A row may be added, and none may change. */
const GOLDEN = [
  [
    'change',
    { op: 'add', node: 'a', dimension: 'x', dimensions: null },
    'c301fd10e8a38096447600026102027800',
  ],
  [
    'edits',
    { entries: [{ op: 'remove', node: 'a', ...set }] },
    'c301d6f060b8e395f37a0202026104027804c3a90000',
  ],
  [
    'adjacency',
    { entries: [{ node: 'a', ...set, previous: ['x'], round: 0 }] },
    'c301552a1842e8965e9d02026104027804c3a900020278000000',
  ],
  [
    'buckets',
    { entries: [{ partition: 2, node: 'a', ...set, buckets: [2 ** 52 - 1], round: 1 }] },
    'c301657f962337c7cc0a0204026104027804c3a90002feffffffffffff0f000200',
  ],
  [
    'matches',
    {
      entries: [
        { 'lsfjoin.PairClaim': { partition: 1, node: 'a', ...scored, round: 0 } },
        {
          'lsfjoin.ListClaim': {
            partition: 1,
            node: 'a',
            dropped: ['c'],
            entered: [{ neighbor: 'b', overlap: 1, size: 2, neighborSize: 3 }],
          },
        },
      ],
    },
    'c3017b631e3328a87bcb04000202610262000000000000e03f020002020261020263000202620204060000',
  ],
  [
    'removed',
    {
      entries: [
        { 'lsfjoin.Retirement': { node: 'a', round: 1 } },
        { 'lsfjoin.RoundCall': { partition: 0, round: 2, limit: 9 } },
      ],
    },
    'c3011c912bcf6c53c67204000261020200041200',
  ],
  ['pair', { node: 'a', ...scored }, 'c3013ba478dd3f38c75602610262000000000000e03f02'],
  ['neighbors', { node: 'a', neighbors: [scored] }, 'c3012ecb2375fc9dfa7f0261020262000000000000e03f0200'],
  ['ingestState', { ...set, sentIn: 1, retiredIn: 2 }, 'c301f9cfd4926a6c677704027804c3a9000204'],
  ['joinState', { ...set, buckets: [7], round: 0 }, 'c301ad2b853de6d55ca304027804c3a900020e0000'],
  ['chunk', { payload: 'p', index: 1, count: 2, bytes: Buffer.of(9) }, 'c30121313126572901b8027002040209'],
];

describe('the stored Avro forms', () => {
  it.each(GOLDEN)('%s keeps its bytes', (name, value, hex) => {
    expect(CODECS[name].encode(value).toString('hex')).toBe(hex);
    expect(CODECS[name].decode(Buffer.from(hex, 'hex'))).toEqual(value);
  });

  it('has golden bytes for every schema', () => {
    expect(GOLDEN).toHaveLength(readdirSync('schemas/avro').length);
  });

  it('reads an older version through its resolver, and refuses a newer one', () => {
    const version = (...fields) => JSON.stringify({ type: 'record', name: 'R', fields });
    const [a, b] = ['a', 'b'].map((name) => ({ name, type: 'string' }));
    const [old, current] = [version(a, b), version(b, { name: 'c', type: 'int', default: 3 }, a)];
    const [earlier, later] = [new AvroCodec(() => [old]), new AvroCodec(() => [old, current])];
    expect(later.decode(earlier.encode({ a: '1', b: '2' }))).toEqual({ a: '1', b: '2', c: 3 });
    expect(() => earlier.decode(later.encode({ a: '1', b: '2', c: 4 }))).toThrow(/newer lsf-join/);
  });

  it('keeps values apart, whatever their sizes', () => {
    const nodes = Array.from({ length: 300 }, (_, index) => 'é'.repeat((index * index * 7) % 50_000));
    const values = nodes.map((node) => codecs.pair.encode({ node, ...scored }));
    expect(values.map((value) => codecs.pair.decode(value).node)).toEqual(nodes);
  });

  it('writes a batch entry by entry as avsc does at once', () => {
    const writer = new BatchWriter(codecs.edits);
    const edit = fc.record({
      op: fc.constant('add'),
      node: fc.string({ unit: 'binary', maxLength: 900, size: 'max' }),
      dimensions: fc.array(fc.string()),
    });
    const property = fc.property(fc.array(edit, { minLength: 1 }), (entries) => {
      for (const entry of entries) writer.add(entry);
      expect(writer.close().toString('hex')).toBe(codecs.edits.encode({ entries }).toString('hex'));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("a client's Avro", () => {
  const decode = (...body) =>
    codecs.edits.decodeChecked(Buffer.concat([codecs.edits.schema.header, Buffer.from(body)]));

  it('is refused when a list claims more than there is, or an id is not UTF-8', () => {
    expect(() => decode(2, 0, 2, 97, 0xfe, 0xff, 0xff, 0xff, 0x0f)).toThrow(InputError);
    expect(() => decode(2, 0, 2, 0xff, 0, 0)).toThrow(/UTF-8/);
  });

  it('is read or refused, whatever its bytes', () => {
    const byte = fc.oneof(fc.nat(6), fc.nat(255));
    const property = fc.property(fc.array(byte, { maxLength: 12 }), (body) => {
      try {
        decode(...body);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
