/** One rule picks the columns, so a table gives the same outcome in every format. */
import { tableFromArrays, tableToIPC } from '@uwdata/flechette';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { read, sorted } from './support.js';

const { file } = scratchFolder();

const column = (valueAt, rows = 60) => Array.from({ length: rows }, (_, at) => valueAt(at));
const who = column((at) => `c${at % 11}`);
const what = column((at) => `a${(at * 5) % 13}`);
const other = column((at) => `s${at % 7}`);
const dates = column((at) => `2020-01-${10 + (at % 9)}`);
const stars = column((at) => 1 + (at % 5));
const counts = column((at) => 1 + ((at * 37) % 200));
const colours = column((at) => ['red', 'green', 'blue'][at % 3]);

const rowsOf = (table) =>
  Object.values(table)[0].map((_, at) => Object.values(table).map((cells) => cells[at]));
const recordsOf = (table) =>
  rowsOf(table).map((row) => Object.fromEntries(Object.keys(table).map((name, at) => [name, row[at]])));
const FORMATS = {
  CSV: (table) => [Object.keys(table), ...rowsOf(table)].join('\n'),
  'JSON Lines': (table) =>
    recordsOf(table)
      .map((record) => JSON.stringify(record))
      .join('\n'),
  JSON: (table) => JSON.stringify(recordsOf(table)),
  Parquet: (table) =>
    Buffer.from(
      parquetWriteBuffer({ columnData: Object.entries(table).map(([name, data]) => ({ name, data })) }),
    ),
  Arrow: (table) => tableToIPC(tableFromArrays(table), { format: 'file' }),
};
const EDGES = sorted(who.map((node, at) => [node, what[at]]));

// prettier-ignore
const EVIDENT = {
  'usual names, apart': { user_id: who, event_type: colours, item_id: what },
  'usual names, in camel case': { itemId: what, rating: stars, userId: who },
  'dates first': { t_dat: dates, customer_id: who, article_id: what },
  'dates under an unknown name': { Datum: column((at) => `${1 + (at % 28)}.03.2024 09:30`), customer: who, product: what },
  'Unix times first': { seen: column((at) => 1_600_000_000 + 977 * at), customer: who, product: what },
  'a count between': { customer: who, play_count: counts, song: what },
  'ratings under an unknown name': { customer: who, Sterne: stars, movie: what },
  'fractions between': { customer: who, affinity: column((at) => at / 8), movie: what },
  'three words between': { customer: who, colour: colours, product: what },
  'a key first': { review_id: column((at) => `r${at * 7}x`), customer_id: who, business_id: what, stars },
  'unknown names, then ratings': { Kunde: who, Artikel: what, rating: stars },
  'two ids, then a third': { customer_id: who, article_id: what, store_id: other },
};

// prettier-ignore
const DOUBTFUL = {
  'dates before unknown names': { date: dates, Kunde: who, Artikel: what },
  'three words between unknown names': { Kunde: who, Farbe: colours, Artikel: what, rating: stars },
  'a later column that is more plainly an id': { customer_id: who, city: other, article_id: what },
  'counts under an unknown name': { Kunde: who, Anzahl: column((at) => 1 + Math.floor(60 / (1 + ((at * 7) % 61)))), Artikel: what },
  'more ids than two': { event_time: dates, article_id: what, store_id: other, customer_id: who },
  'two names for one thing': { customer_id: who, customer_name: who.map((id) => `Mx ${id}`), article_id: what },
  'labels that the file is sorted by': { customer: who, colour: colours.toSorted(), product: what },
};

describe.each(Object.entries(FORMATS))('in %s', (_, write) => {
  test.each(Object.entries(EVIDENT))('%s are understood', async (_, table) => {
    const { edges, warnings } = await read(file('table', write(table)));
    expect({ edges, warnings }).toEqual({ edges: EDGES, warnings: '' });
  });

  test.each(Object.entries(DOUBTFUL))('%s are refused, with flags that work', async (_, table) => {
    const path = file('table', write(table));
    const { message } = await read(path).catch((error) => error);
    for (const name of Object.keys(table)) expect(message).toContain(`"${name}" (such as `);
    const [, nodeColumn, dimensionColumn] = /--node-column (\w+) --dimension-column (\w+)$/.exec(message);
    expect((await read(path, { nodeColumn, dimensionColumn })).edges).toEqual(EDGES);
  });

  test('an id that usual names pass over gets a warning', async () => {
    const { edges, warnings } = await read(
      file('table', write({ user_id: who, session_id: other, item_id: what })),
    );
    expect(edges).toEqual(EDGES);
    expect(warnings).toMatch(/chosen by their names, not column 2 "session_id"/);
  });

  test('a rating is an id if a flag says so, and else never silently', async () => {
    const path = file('table', write({ user: who, rating: stars }));
    expect((await read(path)).warnings).toMatch(/"rating" does not look like an id/);
    expect((await read(path, { dimensionColumn: 'rating' })).warnings).toBe('');
  });

  test('ids stay distinct and unchanged', async () => {
    const ids = ['007', '7', '9007199254740993', '9007199254740992', '__proto__', '😀'];
    const { edges } = await read(file('table', write({ user: ids, item: ids })));
    expect(edges).toEqual(sorted(ids.map((id) => [id, id])));
  });

  test('three words get a warning, where there is nothing else', async () => {
    expect((await read(file('table', write({ user: who, tier: colours })))).warnings).toMatch(
      /"tier" has only 3 different values/,
    );
  });

  test('a one-hot table is refused, and read as a matrix', async () => {
    const path = file('table', write({ user: ['ann', 'bob', 'cy'], fig: [1, 1, 0], tea: [0, 1, 0] }));
    await expect(read(path)).rejects.toThrow(/--format matrix/);
    expect((await read(path, { format: 'matrix' })).edges.join(' ')).toBe('ann,fig bob,fig bob,tea');
  });
});

test('a file that is sorted by its first column may start with few ids', async () => {
  const rows = column(
    (at) => `${1 + Math.floor(at / 150)},${(at * 7) % 400},${1 + (at % 5)},${9e8 + at}`,
    900,
  );
  const { summary, warnings } = await read(file('table', rows.join('\n')));
  expect(summary).toContain('node = column 1, dimension = column 2');
  expect(warnings).toBe('');
});

test('only a text table keeps the order of item,user', async () => {
  const table = { item: ['fig'], user: ['ann'] };
  expect((await read(file('table', FORMATS.CSV(table)))).edges).toEqual([['fig', 'ann']]);
  expect((await read(file('table', FORMATS.Parquet(table)))).edges).toEqual([['ann', 'fig']]);
});

test.for([
  ['rating,item,user\n5,fig,ann\n', ['ann', 'fig']],
  ['item,rating,user\nfig,5,ann\n', ['ann', 'fig']],
  ['item,user,rating\nfig,ann,5\n', ['fig', 'ann']],
  [',item,user,rating\n0,fig,ann,5\n', ['fig', 'ann']],
])('weights do not change which column of %j has the nodes', async ([content, edge]) => {
  for (const options of [{}, { weightColumn: 'rating' }])
    expect((await read(file('weighted.csv', content), options)).edges).toEqual([edge]);
});
