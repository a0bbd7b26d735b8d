import { expect, test } from 'vitest';
import { idText } from '../../../pipeline/similarity/ids/id-list.js';
import { IdTable } from '../../../pipeline/similarity/ids/id-table.js';
import { seeded } from '../../support/random.js';

function randomIds(count) {
  const random = seeded(count);
  // `/` and `:` lie on either side of the digits.
  const spelled = () =>
    Array.from({ length: 1 + random.below(12) }, () => random.pick([...'001579/:é'])).join('');
  const number = () => String(random.below(10 ** (1 + random.below(9))));
  const edges = ['0', '00', '7', '007', '65535', '65536', '16777215', '16777216', '99999999'];
  return Array.from({ length: count }, () => random.pick([spelled, number, () => random.pick(edges)])());
}

function numberedByMap(ids) {
  const numbers = new Map();
  return ids.map((id) => numbers.get(id) ?? numbers.set(id, numbers.size).get(id));
}

test('ids are numbered in order of first sight, and keep their text', () => {
  const ids = randomIds(60_000);
  const table = new IdTable();
  const numbers = ids.map((id) => table.internText(id));
  expect(numbers).toEqual(numberedByMap(ids));
  expect(numbers.map((number) => idText(table, number))).toEqual(ids);
  expect(['007', '7', 'x', '16777214'].map((id) => table.hasText(id))).toEqual([true, true, false, false]);
});

test('many at once get the same numbers', () => {
  const ids = randomIds(30_000);
  const table = new IdTable();
  const numbers = [];
  for (let first = 0; first < ids.length; first += 300) {
    const group = ids.slice(first, first + 300);
    let at = 0;
    const spans = Int32Array.from(group.flatMap((id) => [at, (at += Buffer.byteLength(id))]));
    const indexes = new Int32Array(group.length).fill(-1);
    table.internAll(Buffer.from(group.join('')), { spans, numbers: indexes }, group.length);
    numbers.push(...indexes);
  }
  expect(numbers).toEqual(numberedByMap(ids));
  // An id's key must not depend on the bytes around it.
  expect(ids.map((id) => table.internText(id))).toEqual(numbers);
});

test('ids stay apart when there are enough for their hashes to collide', () => {
  const table = new IdTable();
  const random = seeded(1);
  for (let at = 0; at < 300_000; at++) table.internText(`${at}-${random.below(1e9)}`.padEnd(16, '.'));
  expect(table.count).toBe(300_000);
});
