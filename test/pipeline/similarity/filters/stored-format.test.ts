/** A job's stored state depends on these values. A change here needs a new format version and a migration. */
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { partitionOfNode } from '../../../../pipeline/channels.js';
import { Filter } from '../../../../pipeline/similarity/filters/filter.js';
import { columnsOf, Grid } from '../../../../pipeline/similarity/filters/grid.js';
import { placerOf } from '../../../../pipeline/similarity/filters/placement.js';
import { hashText, javaKeyHash } from '../../../../pipeline/similarity/ids/hash.js';

const IDS = ['a', '007', 'crème brûlée', '😀'];

test("ids hash as MurmurHash3's published vectors say", () => {
  expect(hashText('', 1)).toBe(0x514e28b7);
  expect(hashText('Hello, world!', 0x9747b28c)).toBe(0x24884cba);
  expect(hashText('ππππππππ', 0x9747b28c)).toBe(0xd58063c1);
});

test('sets keep their buckets', () => {
  const bucketsOf = (setting) => new Filter(setting, 7).bucketsOf(IDS, { first: 1, end: 3 }).join();
  expect([
    bucketsOf({ form: 'systematic', equations: 8, bits: 40, rows: 5 }),
    bucketsOf({ form: 'systematic', equations: 3, bits: 7, rows: 2, fold: 3 }),
    bucketsOf({ form: 'dense', equations: 12, bits: 37, rows: 3 }),
    bucketsOf({ form: 'dense', equations: 1, bits: 5, rows: 'all' }),
    bucketsOf({ form: 'naive', equations: 1, bits: 5, rows: 'all' }),
  ]).toMatchInlineSnapshot(`
    [
      "8049860489,9804915096",
      "7778475674,4659156058,12130436615,8883940450",
      "11446579219,12399581804",
      "7795033040,4399899415,7894317121,5979373702,11557519709,12251803909",
      "8581564160,8003140296,8171665351,10328567134,12851261593,10434350557",
    ]
  `);
});

test('nodes, pairs and buckets keep their partitions', () => {
  const grid = new Grid(17);
  const spanOf = (id) => [Buffer.from(id), 0, Buffer.byteLength(id)];
  const placed = (plan, node, buckets) => JSON.stringify([...placerOf(plan, 10)(node, buckets)]);
  const buckets = [5, 2 ** 32 + 5, 2 ** 40 + 123_456_789];
  expect({
    nodes: IDS.map((node) => partitionOfNode({ node }, 10)).join(),
    grid: IDS.map((node) => grid.partitionsOf(...spanOf(node)).join()),
    columns: [1, 10, 15, 16, 36, 1024].map(columnsOf).join(),
    lsf: placed({ filter: {} }, 'a', buckets),
    split: placed({ filter: { split: 3 } }, 'a', buckets),
  }).toMatchInlineSnapshot(`
    {
      "columns": "1,1,1,2,3,16",
      "grid": [
        "0,2,4,6,8,10,12,14,16,5",
        "0,2,4,6,8,10,12,14,16,13",
        "0,2,4,6,8,10,12,14,16,7",
        "6,1,3,5,7,9,11,13,15",
      ],
      "lsf": "[[5,[5]],[3,[4294967301]],[6,[1099635084565]]]",
      "nodes": "0,4,1,6",
      "split": "[[6,[5]],[7,[5,1099635084565]],[4,[4294967301]],[5,[4294967301]],[8,[1099635084565]]]",
    }
  `);
});

test("result keys hash as in Java's clients", () => {
  const murmur2 = createRequire(import.meta.url)('kafkajs/src/producer/partitioners/default/murmur2');
  for (const key of [...IDS, '', 'ab', 'abcd', 'abcde', '["a","é"]', 'x'.repeat(2000)])
    expect(javaKeyHash(key), key).toBe(murmur2(key) & 0x7fffffff);
});
