import { describe, expect, it } from 'vitest';
import { compare, describeAgreement, normalize } from '../../bench/support/compare.js';
import { cosineScorer, keyOf, parseKeys } from '../../bench/support/rows.js';

const keys = (text) => parseKeys(Buffer.from(text.replaceAll(' ', '\n')));

// Node 1 scores 1 with node 2, 0.5 with nodes 3 and 4, 0.35 with node 5 and 0 with node 6.
const SETS = { 1: [1, 2], 2: [1, 2], 3: [1, 3], 4: [2, 4], 5: [1, 5, 6, 7], 6: [9] };
const edges = Object.entries(SETS).flatMap(([node, set]) => set.map((member) => keyOf(+node, member)));
const scorer = cosineScorer(() => Float64Array.from([...edges, edges[0]]));

function judge(query, exact, found, scores = scorer) {
  const [ours, theirs] = [exact, found].map((rows) => normalize(keys(rows), query));
  const { missing, wrong } = compare(ours, theirs, query, scores);
  return [missing, wrong];
}

describe('reading rows', () => {
  it('skips the header and later columns, with or without a last newline', () => {
    const text = 'node,neighbor,score\n10,9,0.5\r\n0\t67108863';
    expect([...parseKeys(Buffer.from(text))]).toEqual([keyOf(10, 9), keyOf(0, 2 ** 26 - 1)]);
  });

  it('keeps every row of a long file', () => {
    const rows = Array.from({ length: 5000 }, (_, at) => [at, at + 1]);
    expect([...keys(rows.join(' '))]).toEqual(rows.map(([node, neighbor]) => keyOf(node, neighbor)));
  });

  it('refuses ids that it would misread', () => {
    expect(() => keys('1,x')).toThrow('whole number');
    expect(() => keys('1,67108864')).toThrow('below');
  });

  it('scores sets, whatever edges repeat', () => {
    expect([2, 3, 5, 6, 99].map((other) => scorer(1, other))).toEqual([1, 0.5, 1 / Math.sqrt(8), 0, 0]);
  });
});

describe('comparing pairs', () => {
  it.each([
    ['order, direction, repeats and self pairs', '4,1 1,1 2,1 1,2 3,1', [0, 0]],
    ['a pair on the threshold lost to >', '1,2 1,3', [1, 0]],
    ['a pair under the threshold', '1,2 1,3 1,4 1,5', [0, 1]],
    ['as many rows, but others', '1,2 1,3 1,6', [1, 1]],
    ['a true pair that the exact result lacks', '1,2 1,3 1,4 2,3', [0, 1]],
    ['no rows', '', [3, 0]],
  ])('%s', (_, found, outcome) => {
    expect(judge({ threshold: 0.5 }, '1,2 1,3 1,4', found)).toEqual(outcome);
  });

  it('excuses a pair only within rounding of the threshold', () => {
    expect(judge({ threshold: 0.5 }, '', '1,2', () => 0.499999)).toEqual([0, 0]);
    expect(judge({ threshold: 0.5 }, '', '1,2', () => 0.4999)).toEqual([0, 1]);
  });
});

describe('comparing top-k lists', () => {
  it.each([
    ['a tie broken the other way, and a self pair', '1,1 1,2 1,4', [0, 0]],
    ['a worse neighbour', '1,2 1,5', [1, 1]],
    ['a tie with the k-th in place of the best', '1,3 1,4', [1, 1]],
    ['a list that is too long', '1,2 1,3 1,4', [0, 1]],
    ['a repeat in place of a neighbour', '1,2 1,2', [1, 0]],
    ["the same score in another node's list", '1,2 3,1', [1, 1]],
  ])('%s', (_, found, outcome) => {
    expect(judge({ topK: 2 }, '1,2 1,3', found)).toEqual(outcome);
  });

  it('fills a vacancy once', () => {
    expect(judge({ topK: 1 }, '1,2', '1,3 1,4', () => 0.5)).toEqual([0, 1]);
  });
});

it('never rounds recall up to 1', () => {
  expect(describeAgreement({ expected: 1e6, missing: 0, wrong: 0 })).toBe('same');
  expect(describeAgreement({ expected: 1e6, missing: 1, wrong: 2 })).toBe('recall 0.9999, 2 wrong rows');
});
