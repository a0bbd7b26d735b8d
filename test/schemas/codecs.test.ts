import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { chunkCodec } from '../../connectors/kafka/runner/messages/chunks.js';
import { BatchWriter } from '../../schemas/codecs/batch-writer.js';
import { codecs } from '../../schemas/codecs/codecs.js';
import { EditWriter, Op } from '../../schemas/codecs/edit-block.js';
import { decodeCheckedEdits, decodeEdits, encodeEdits } from '../../schemas/codecs/edit-codec.js';
import { decodeNeighbors, encodeList, encodeNeighbors } from '../../schemas/codecs/neighbor-list.js';
import { AvroCodec } from '../../schemas/codecs/single-object.js';
import { InputError } from '../../schemas/errors.js';

const CODECS = {
  ...codecs,
  // Of format 1. Nothing writes them now, and the package still exports their schemas.
  firstChange: AvroCodec.packaged('change.v1'),
  adjacency: AvroCodec.packaged('adjacency.v1'),
  buckets: AvroCodec.packaged('buckets.v1'),
  firstMatches: AvroCodec.packaged('matches.v1'),
  joinState: AvroCodec.packaged('join-state.v1'),
  chunk: chunkCodec,
};
const scored = { neighbor: 'b', score: 0.5, overlap: 1 };
const set = { dimensions: ['x', 'é'] };

/** Running jobs hold these bytes. A row may be added, and none may change. */
const GOLDEN = [
  [
    'firstChange',
    { op: 'add', node: 'a', dimension: 'x', dimensions: null },
    'c301fd10e8a38096447600026102027800',
  ],
  [
    'firstEdits',
    { entries: [{ op: 'remove', node: 'a', ...set }] },
    'c301d6f060b8e395f37a0202026104027804c3a90000',
  ],
  [
    'change',
    {
      op: 'deleteDimension',
      node: null,
      dimension: 'x',
      dimensions: null,
      time: 5,
      weight: null,
      weights: null,
      side: null,
      text: null,
    },
    'c3011f87eb4b8d6c4435080002027800020a00000000',
  ],
  [
    'edits',
    { round: 1, clock: 2, times: [1, 2], weights: [], entries: [{ op: 'keep', node: 'a', ...set }] },
    'c301db77d0de029908fe02000000000000004004000000000000f03f00000000000000400000020a026104027804c3a90000',
  ],
  [
    'matches',
    {
      entries: [
        { 'lsfjoin.PartialPair': { partition: 1, node: 'a', ...scored, previous: 0.25, round: 0 } },
        { 'lsfjoin.PartialList': { partition: 1, node: 'a', neighbors: Buffer.of(0) } },
        {
          'lsfjoin.PatchedList': {
            partition: 1,
            node: '',
            slot: 3,
            base: Buffer.of(),
            runs: [{ at: 2, bytes: Buffer.of(9) }],
          },
        },
      ],
    },
    'c30149b59c48b847c67c06000202610262000000000000e03f02000000000000d03f000202026102000402000600020402090000',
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
  ['roundState', { sentIn: 1, retiredIn: 2 }, 'c30123de2201d44ef0420204'],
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
    'firstMatches',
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
  ['joinState', { ...set, buckets: [7], round: 0 }, 'c301ad2b853de6d55ca304027804c3a900020e0000'],
  [
    'rowEvents',
    {
      entries: [
        {
          op: 'update',
          key: '1',
          keyKind: 'primary',
          origin: 3,
          before: null,
          after: { id: 'r', node: 'a', ...set, holds: 'edges', weight: 2 },
          time: null,
          partition: 1,
          offset: 2,
        },
      ],
    },
    'c30177f54d2994f1c8ab02040231020600020272026104027804c3a9000000000000000000400002000000000000004000',
  ],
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
    const writer = new BatchWriter(codecs.firstEdits);
    const edit = fc.record({
      op: fc.constant('add'),
      node: fc.string({ unit: 'binary', maxLength: 900, size: 'max' }),
      dimensions: fc.array(fc.string()),
    });
    const property = fc.property(fc.array(edit, { minLength: 1 }), (entries) => {
      for (const entry of entries) writer.add(entry);
      expect(writer.close().toString('hex')).toBe(codecs.firstEdits.encode({ entries }).toString('hex'));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('the forms that are written by hand', () => {
  const id = fc.string({ unit: 'binary', minLength: 1, maxLength: 50, size: 'max' });

  it('give edits as avsc does, and read them back', () => {
    const edit = fc.record({
      op: fc.constantFrom('add', 'remove', 'set'),
      node: id,
      dimensions: fc.array(id),
    });
    const property = fc.property(fc.array(edit), fc.option(fc.nat(), { nil: undefined }), (entries, time) => {
      const writer = new EditWriter();
      for (const { op, node, dimensions } of entries) writer.write(Op[op], node, dimensions, time);
      const block = writer.close(0);
      const value = codecs.edits.encode({
        round: 0,
        clock: -Infinity,
        times: block.times,
        weights: [],
        entries,
      });
      expect(encodeEdits(block).equals(value)).toBe(true);
      expect(encodeEdits(block, 1).equals(codecs.firstEdits.encode({ entries }))).toBe(true);
      expect([decodeEdits(value), decodeCheckedEdits(value)]).toEqual([block, block]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('give lists as avsc does, and read them back', () => {
    const list = fc.array(
      fc.record({ neighbor: id, score: fc.double(), overlap: fc.nat() }, { noNullPrototype: true }),
    );
    const property = fc.property(id, list, (node, neighbors) => {
      expect(encodeList(node, encodeNeighbors(neighbors))).toEqual(
        codecs.neighbors.encode({ node, neighbors }),
      );
      expect(decodeNeighbors(encodeNeighbors(neighbors))).toEqual(neighbors);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("a client's Avro", () => {
  const decode = (...body) =>
    decodeCheckedEdits(Buffer.concat([codecs.firstEdits.schema.header, Buffer.from(body)]));

  it('is refused when a list claims more than there is, or an id is not UTF-8', () => {
    expect(() => decode(2, 0, 2, 97, 0xfe, 0xff, 0xff, 0xff, 0x0f)).toThrow(InputError);
    expect(() => decode(2, 0, 2, 0xff, 0, 0)).toThrow(/UTF-8/);
  });

  it.each(['firstEdits', 'edits'])('is read as avsc reads it, or refused, whatever damage %s has', (name) => {
    const entries = [
      { op: 'add', node: 'a', ...set },
      { op: 'set', node: 'b', dimensions: ['y'] },
    ];
    const whole = codecs[name].encode({ round: 0, clock: 0, times: [1, 2, 3], entries });
    const damage = fc.tuple(
      fc.integer({ min: 10, max: whole.length - 1 }),
      fc.oneof(fc.nat(10), fc.nat(255)),
    );
    const property = fc.property(fc.array(damage, { maxLength: 3 }), fc.nat(2), (damages, cut) => {
      const value = Buffer.from(whole.subarray(0, cut === 2 ? damages.at(0)?.[0] : undefined));
      for (const [at, byte] of damages) value[at] = byte;
      let block;
      try {
        block = decodeCheckedEdits(value);
      } catch (error) {
        return void expect(error).toBeInstanceOf(InputError);
      }
      expect(codecs.edits.decode(encodeEdits(block)).entries).toEqual(
        codecs.edits.decodeChecked(value).entries,
      );
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
