import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { RowEncoder } from '../../../connectors/files/row-encoder.js';
import { RowPieces } from '../../../connectors/files/row-pieces.js';
import { rowSyntax } from '../../../connectors/files/row-syntax.js';
import { IdTable } from '../../../pipeline/similarity/ids/id-table.js';
import { cosine } from '../../../pipeline/similarity/measures/cosine.js';
import * as measures from '../../../pipeline/similarity/measures/index.js';
import { scratchFolder } from '../../support/command.js';
import { seeded } from '../../support/random.js';
import { read, sorted } from './support.js';

const { file } = scratchFolder();
const ODD_IDS = [
  '007',
  '12345678901',
  '123456789012',
  'a,b',
  'a\tb',
  'say "hi"',
  'two\nlines',
  ' padded ',
  'wide\xa0',
  '# note',
  '#tag',
  '😀',
  'back\\slash',
  '-5',
  '=1+1',
  '\x01'.repeat(4096),
];

/** Random rows, as a block and as pairs. */
function randomRows(ids, measure, count) {
  const random = seeded(count);
  const nodeIds = new IdTable();
  const offsets = new Int32Array(ids.length + 1);
  const sizes = ids.map(() => 1 + random.skewed(500_000));
  ids.forEach((id, at) => (offsets[nodeIds.internText(id) + 1] = offsets[at] + sizes[at]));
  const cells = new Int32Array(3 * count);
  const pairs = Array.from({ length: count }, (_, row) => {
    const [a, b] = [random.below(ids.length), random.below(ids.length)];
    const overlap = 1 + random.skewed(Math.min(sizes[a], sizes[b]));
    cells.set([a, b, overlap], 3 * row);
    return { node: ids[a], neighbor: ids[b], score: measure.score(overlap, sizes[a], sizes[b]), overlap };
  });
  return { block: { sets: { nodeIds, offsets }, measure, count, cells }, pairs };
}

const textOf = (encoder, block) =>
  Buffer.concat([
    encoder.header,
    ...Array.from(encoder.encodeBlock(block), (chunk) => Buffer.from(chunk)),
  ]).toString();

describe.each(Object.entries(measures))('%s rows', (_, measure) => {
  const ids = [...ODD_IDS, ...Array.from({ length: 3000 }, (_, at) => `${'n'.repeat(at % 40)}${at}`)];
  const { block, pairs } = randomRows(ids, measure, 17_000);

  test.each([
    ['csv', ','],
    ['tsv', '\t'],
  ])('read back exactly from %s', (format, delimiter) => {
    const rows = parse(textOf(new RowEncoder({ format, rawIds: true }), block), { delimiter });
    const expected = [Object.keys(pairs[0]), ...pairs.map((pair) => Object.values(pair).map(String))];
    expect(JSON.stringify(rows)).toBe(JSON.stringify(expected));
  });

  test('are what JSON.stringify writes', () => {
    const expected = pairs.map((pair) => `${JSON.stringify(pair)}\n`).join('');
    expect(textOf(new RowEncoder({ format: 'jsonl' }), block)).toBe(expected);
  });

  test.each(['csv', 'jsonl'])('are the same %s from pairs, and the second time', (format) => {
    const encoder = new RowEncoder({ format });
    const expected = Buffer.concat([encoder.header, encoder.encodePairs(pairs)]).toString();
    expect(textOf(encoder, block)).toBe(expected);
    expect(textOf(encoder, block)).toBe(expected);
  });
});

test.each(['csv', 'tsv', 'jsonl'])('a %s result reads back as a graph', async (format) => {
  const { block, pairs } = randomRows(ODD_IDS.slice(0, -1), cosine, 200);
  const path = file('result', textOf(new RowEncoder({ format, rawIds: true }), block));
  const { edges } = await read(path, { nodeColumn: 1, dimensionColumn: 2 });
  expect(edges).toEqual(sorted(pairs.map(({ node, neighbor }) => [node, neighbor])));
});

test('formulas are guarded, with one warning, and numbers are not', () => {
  const warnings = [];
  const encoder = new RowEncoder({ format: 'csv', onWarning: (warning) => warnings.push(warning) });
  const spelled = (node) =>
    parse(Buffer.from(encoder.encodePairs([{ node, neighbor: 'b', score: 1, overlap: 1 }])))[0][0];
  for (const id of ['-5', '+1.5', '-1e3', 'a=b']) expect(spelled(id)).toBe(id);
  expect(warnings).toEqual([]);
  for (const id of ['=SUM(A1,B1)', '+a', '-1+1', '@ann', '-', '\t=1']) expect(spelled(id)).toBe(`'${id}`);
  expect(warnings).toEqual([expect.stringContaining('--raw-ids')]);
});

test('rows stay whole once the ids take over 2 GiB', () => {
  const { block, pairs } = randomRows(ODD_IDS, cosine, 200);
  // Room is made for every node, but only those in a row take memory.
  block.sets.nodeIds.count = 2 ** 27;
  const encoder = new RowEncoder({ format: 'jsonl' });
  expect(textOf(encoder, block)).toBe(pairs.map((pair) => `${JSON.stringify(pair)}\n`).join(''));
});

test('a row can open with up to 31 bytes, and more are refused', () => {
  const { block, pairs } = randomRows(ODD_IDS, cosine, 200);
  const piecesOf = (opening) =>
    new RowPieces(block.sets, cosine, { ...rowSyntax({ format: 'jsonl' }), opening });
  const chunks = piecesOf('{"op":"upsert","node":"').assemble(block.cells);
  expect(Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk))).toString()).toBe(
    pairs.map((pair) => `${JSON.stringify({ op: 'upsert', ...pair })}\n`).join(''),
  );
  expect(() => piecesOf('x'.repeat(32))).toThrow(/over 31 bytes/);
});

describe('weighted rows', () => {
  const measure = measures.jaccard.with({ weighted: true });
  const random = seeded(7);
  const beside = (value, steps) => {
    const bits = new BigInt64Array(Float64Array.of(value).buffer);
    bits[0] += BigInt(steps);
    return new Float64Array(bits.buffer)[0];
  };
  const around = (base, powers) =>
    Array.from({ length: powers }, (_, power) => Number(`${1 / base ** power}`)).flatMap((value) =>
      [-2, -1, 0, 1, 2].map((steps) => beside(value, steps)),
    );
  const many = (draw) => Array.from({ length: 20_000 }, draw);
  const below = (bits) => 1 + random.below(2 ** bits);

  test.each([
    ['any', many(() => Math.sqrt(below(30) / below(30)) / 10 ** random.below(9))],
    ['short', many(() => below(1 + random.below(30)) / 10 ** (1 + random.below(14)))],
    ['halfway between two spellings', many(() => below(1 + random.below(20)) / 2 ** (14 + random.below(14)))],
    ['beside a power of two or ten', [...around(2, 24), ...around(10, 9)]],
    ['out of the usual range', [0, 1.5, 12345.678, 1e21, 1e-6 / 7, Number.MIN_VALUE]],
  ])('spell scores as JavaScript does: %s', (_, scores) => {
    const { block, pairs } = randomRows(ODD_IDS.slice(0, -1), cosine, scores.length);
    const weighted = { ...block, measure, keys: Float64Array.from(scores) };
    const lines = textOf(new RowEncoder({ format: 'jsonl' }), weighted).split('\n');
    const wrong = pairs.filter((pair, row) => lines[row] !== JSON.stringify({ ...pair, score: scores[row] }));
    expect(wrong.slice(0, 5)).toEqual([]);
    expect(lines).toHaveLength(scores.length + 1);
  });
});
