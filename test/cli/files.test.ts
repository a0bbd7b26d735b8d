import { existsSync, readFileSync } from 'node:fs';
import { parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { fixture } from '../connectors/files/support.js';
import { run, scratchFolder } from '../support/command.js';

const { file } = scratchFolder();
const HEADER = 'node,neighbor,score,overlap\n';

test.for(['join', 'watch', 'plan'])('%s --quiet keeps the warnings about the data', async (command) => {
  const path = file('graph', Buffer.from('user,item\nzo\xeb,NULL\n,x\nbob,NULL\n', 'latin1'));
  const { code, stderr } = await run([command, path, '--quiet', '--skip-bad-rows']);
  expect(code).toBe(0);
  expect(stderr.split('\n')).toEqual([
    expect.stringMatching(/warning: .*skipped 1 bad row; the first: line 3/),
    expect.stringMatching(/warning: .*Windows-1252/),
    expect.stringMatching(/warning: .*NULL read as an id/),
    '',
  ]);
});

test.concurrent.for([
  ['by-customer'],
  ['totals.xlsx'],
  ['sales.feather'],
  ['csr.npz'],
  ['rows.svm', '--format', 'libsvm'],
  ['pivot.csv', '--format', 'matrix'],
  ['baskets.csv', '--list-separator', 'comma'],
])('watch reads %s as join does', async ([name, ...flags]) => {
  const joined = await run(['join', fixture(name), ...flags, '--output-format', 'jsonl']);
  const watched = await run(['watch', fixture(name), ...flags]);
  expect(JSON.parse(watched.stdout)).toEqual({ op: 'upsert', ...JSON.parse(joined.stdout) });
});

describe('Parquet output', () => {
  const rowsIn = (path) => parquetReadObjects({ file: new Uint8Array(readFileSync(path)).buffer });

  test('has the rows of JSON Lines, over several row groups', async () => {
    const input = `=é,x\n=é,y\n${Array.from({ length: 520 }, (_, at) => `0${at},x\n`).join('')}`;
    const args = ['join', '-', '--threads', 1];
    await run([...args, '-o', file('rows.parquet')], { input });
    const { stdout } = await run([...args, '--output-format', 'jsonl'], { input });
    const rows = await rowsIn(file('rows.parquet'));
    expect(rows).toHaveLength((521 * 520) / 2);
    expect(rows.map((row) => `${JSON.stringify(row)}\n`).join('') === stdout).toBe(true);
  });

  test('may be empty', async () => {
    await run(['join', '-', '-o', file('none.parquet')], { input: 'a,x\nb,y\n' });
    expect(await rowsIn(file('none.parquet'))).toEqual([]);
  });

  test.concurrent.for([
    [['join', fixture('csr.npz'), '--count'], /--count prints a number/],
    [['join', fixture('csr.npz'), '--output-format', 'csv'], /the name says Parquet/],
    [['watch'], /never \.parquet/],
  ])('is refused for %j', async ([args, message]) => {
    const { code, stderr } = await run([...args, '-o', file('refused.parquet')]);
    expect([code, stderr, existsSync(file('refused.parquet'))]).toEqual([
      2,
      expect.stringMatching(message),
      false,
    ]);
  });
});

describe('--tokens', () => {
  test.concurrent.for([
    ['lines', '# Red "fig\r\n\r\ntea\r\nred, FIG\r\n', ['--format', 'lines'], '1,4,1,2\n'],
    [
      'a table with a key',
      `id,text,city\n1,Red fig,a\n2,"${'fig red '.repeat(900)}",b\n3,,c\n`,
      [],
      '1,2,1,2\n',
    ],
    [
      'JSON',
      '{"id":"a","text":"Red fig"}\n{"id":"b","text":"fig red"}\n{"id":"c","text":null}\n',
      [],
      'a,b,1,2\n',
    ],
  ])('reads %s', async ([, input, flags, rows]) => {
    const { stdout, stderr } = await run(['join', '-', '--tokens', 'word:1', ...flags], { input });
    expect(stdout, stderr).toBe(HEADER + rows);
  });

  test('does not take the first word of a line for its name', async () => {
    const { code, stderr } = await run(['join', '-', '--tokens', 'char:3'], { input: 'Ann Lee\nBo Lee\n' });
    expect([code, stderr]).toEqual([2, expect.stringContaining('use --format lines')]);
  });

  test.concurrent.for([
    ['join - --format lines', /lines needs --tokens/],
    ['join - --tokens char:0', /--tokens must be char:N or word:N/],
    ['join - --tokens char:3 --format sets', /--tokens does not apply/],
    ['join - --tokens char:3 --undirected', /--undirected does not go with tokens/],
    ['join - --tokens char:3 --format lines --separator ,', /--separator does not apply to lines/],
  ])('refuses %s', async ([line, message]) => {
    const { code, stderr } = await run(line.split(' '), { input: 'a,b\n' });
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});
