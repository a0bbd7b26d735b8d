/** The fast path, csv-parse and the library's iterables read alike, wherever the chunks happen to end. */
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lineBlocks } from '../../../connectors/files/text/lines.js';
import { RowScanner } from '../../../connectors/files/text/row-scanner.js';
import { edgeBatches } from '../../../pipeline/similarity/sets/edge-batches.js';
import { scratchFolder } from '../../support/command.js';
import { edgesOf, read, sorted } from './support.js';

const { file } = scratchFolder();
const textOf = (units, minLength = 0) =>
  fc.string({ unit: fc.constantFrom(...units), minLength, maxLength: 9 });
const lineEnd = fc.constantFrom('\n', '\r\n', '\r');
const quote = (field) => `"${field.replaceAll('"', '""')}"`;
const AWKWARD = [...'ab07é😀à\xa0,;|: \t"\n\r'];

async function scan(text, separator, chunkSize) {
  const bytes = Buffer.from(text);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
  }
  const rows = [];
  const scanner = new RowScanner(
    { separator, quotes: true, comments: 'unlike-rows' },
    {
      row: (row) =>
        rows.push({ line: row.line, fields: Array.from({ length: row.count }, (_, at) => row.text(at)) }),
      badRow: (line, cause) => expect.unreachable(`line ${line}: ${cause}`),
    },
  );
  for await (const block of lineBlocks(chunks())) await scanner.scan(block);
  await scanner.scan();
  return rows.sort((a, b) => a.line - b.line);
}

test('the scanner finds the fields that csv-parse finds, on the right lines', async () => {
  const padding = fc.constantFrom('', '', ' ', '  ', '\xa0');
  const bare = textOf([...'ab07é😀à \xa0', 'a"']);
  const field = fc
    .tuple(padding, fc.oneof(bare, textOf(AWKWARD).map(quote)), fc.constantFrom('', ' '))
    .map((parts) => parts.join(''));
  const rows = fc.array(fc.array(field, { minLength: 1, maxLength: 4 }), { maxLength: 8 });
  const separator = fc.constantFrom(',', ';', '\t', '|', '::');
  await fc.assert(
    fc.asyncProperty(
      rows,
      separator,
      lineEnd,
      fc.integer({ min: 1, max: 80 }),
      async (rows, separator, end, size) => {
        const lines = rows.map((fields) => fields.join(separator));
        let line = 1;
        const expected = lines.flatMap((text) => {
          const [fields = []] = parse(text, { delimiter: separator, trim: true, relax_quotes: true });
          const row = { line, fields };
          line += text.split(/\r\n|\r|\n/).length;
          return fields.some((value) => value !== '') ? [row] : [];
        });
        expect(await scan(lines.join(end), separator, size)).toEqual(expected);
      },
    ),
    { seed: 1, numRuns: 600 },
  );
});

test('a file of awkward ids gives the edges that the library takes directly', async () => {
  const edges = fc.array(fc.tuple(textOf([...AWKWARD, '#', '\\'], 1), textOf([...AWKWARD, '\\'], 1)), {
    maxLength: 12,
  });
  const separator = fc.constantFrom(',', ';', '\t', '|', ' ');
  const encoding = fc.constantFrom('utf8', 'utf16le');
  await fc.assert(
    fc.asyncProperty(
      edges,
      separator,
      lineEnd,
      encoding,
      fc.boolean(),
      async (edges, separator, end, encoding, undirected) => {
        const spell = (id) => (/^[ab07é😀à]+$/u.test(id) ? id : quote(id));
        const text = edges.map((edge) => edge.map(spell).join(separator) + end).join('');
        const path = file('graph', Buffer.from(`\ufeff${text}`, encoding));
        const expected = sorted(
          undirected
            ? edges.flatMap(([a, b]) => [
                [a, b],
                [b, a],
              ])
            : edges,
        );
        expect((await read(path, { separator, header: false, quotes: true, undirected })).edges).toEqual(
          expected,
        );
        expect(sorted(await edgesOf(edgeBatches(edges, { undirected })))).toEqual(expected);
      },
    ),
    { seed: 2, numRuns: 250 },
  );
});

test('detection never changes the sets that matter, with a header or without', async () => {
  const id = fc.oneof(
    fc.constantFrom('alice', 'bob', 'apple', 'book', 'movie', 'a', 'x', 'zoë', 'u1', 'u2', 'item7'),
    fc.nat(12).map(String),
  );
  const edges = fc.array(fc.tuple(id, id), { minLength: 1, maxLength: 10 });
  const header = fc.constantFrom([], [['user', 'item']], [['Source', 'Target']], [['node_id', 'tag_id']]);
  const separator = fc.constantFrom(',', ';', '\t', '|', ' ', '   ', ', ');
  // An edge whose node and dimension occur nowhere else is in no result.
  const telling = (edges) =>
    edges.filter((edge) =>
      edges.some((other) => other !== edge && (other[0] === edge[0] || other[1] === edge[1])),
    );
  await fc.assert(
    fc.asyncProperty(edges, header, separator, async (edges, header, separator) => {
      const text = [...header, ...edges].map((edge) => edge.join(separator)).join('\n');
      expect(telling((await read(file('graph', text))).edges)).toEqual(telling(sorted(edges)));
    }),
    { seed: 3, numRuns: 500 },
  );
});
