/** Ids as different tools store them, and texts as their own ids. */
import { binary, fixedSizeBinary, tableFromArrays, tableToIPC } from '@uwdata/flechette';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { edgesIn, read } from './support.js';

const { file } = scratchFolder();

function arrow(node, type, metadata?) {
  const table = tableFromArrays({ node: [node], dimension: ['fig'] }, { types: { node: type } });
  table.schema.fields[0].metadata = metadata;
  return file('graph.arrow', tableToIPC(table, { format: 'file' }));
}

test("Arrow's bytes are an id if they are text or a UUID, and are otherwise refused", async () => {
  expect((await read(arrow(Buffer.from('Zoë'), binary()))).edges).toEqual(edgesIn('Zoë>fig'));
  const bytes = Buffer.from('000102030405060708090a0b0c0d0e0f', 'hex');
  const uuid = arrow(bytes, fixedSizeBinary(16), new Map([['ARROW:extension:name', 'arrow.uuid']]));
  expect((await read(uuid)).edges).toEqual(edgesIn('00010203-0405-0607-0809-0a0b0c0d0e0f>fig'));
  await expect(read(arrow(bytes, fixedSizeBinary(16)))).rejects.toThrow('not bytes');
  await expect(read(arrow(Buffer.from([0xff]), binary()))).rejects.toThrow('not bytes');
});

test.for([
  [' fig ', 'fig', /" fig " and "fig" are different ids, since one has blanks/],
  ['cafe\u0301', 'caf\u00e9', /different ids, since their accents are encoded differently/],
  [' fig ', 'cafe\u0301', /^$/],
])('%j and %j stay apart, with a warning if they look the same', async ([one, other, warning]) => {
  const rows = [
    ['ann', one],
    ['bob', other],
  ];
  const { edges, warnings } = await read(
    file('graph.jsonl', rows.map((row) => JSON.stringify(row)).join('\n')),
  );
  expect(edges).toEqual(rows);
  expect(warnings).toMatch(warning);
});

test.for([
  ['name\n Bolt, Sons \nAcme\n', { format: 'lines', header: true, nodeColumn: 1 }],
  ['name\n"Bolt, Sons"\nAcme\n', { nodeColumn: 'name', dimensionColumn: 'name' }],
  ['id,name\n1,"Bolt, Sons"\n2,Acme\n', { nodeColumn: 'name', dimensionColumn: 'name' }],
  ['{"id":1,"name":"Bolt, Sons"}\n{"id":2,"name":"Acme"}\n', { nodeColumn: 'name', dimensionColumn: 'name' }],
])('each text of %j may be its own id', async ([content, options]) => {
  const { edges } = await read(file('names', content), { ...options, tokens: 'word:1' });
  expect(edges).toEqual(edgesIn('Bolt, Sons>bolt|Bolt, Sons>sons|Acme>acme'));
});

test.for([
  ['a b\n', { format: 'lines', tokens: 'word:1', nodeColumn: 2 }, 'must be 1 with lines'],
  [
    'a '.repeat(3000),
    { format: 'lines', tokens: 'word:1', nodeColumn: 1 },
    'line 1: the node is longer than',
  ],
  ['id,name\n1,Acme\n', { nodeColumn: 'name', dimensionColumn: 'name' }, 'are both column 2'],
])('a text cannot be its own id in case %#', async ([content, options, message]) => {
  await expect(read(file('names', content), options)).rejects.toThrow(message);
});
