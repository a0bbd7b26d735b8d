/** `npm run test:reference`: random questions, against a brute force from outside the project and against similaripy. */

import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { pythonOf } from '../../bench/support/python.js';
import { join, watch } from '../../index.js';
import { scratchFolder } from '../support/command.js';
import { isInDoubles, optionsOf, randomQuestion } from '../support/questions.js';
import { seeded } from '../support/random.js';
import { sharedFile } from '../support/shared-data.js';

const TOOLS = sharedFile('../tools/');
const [BATCHES, CASES] = [10, 100];
const WORDS = 'tea Tea TEA, milk jam 42 ４２ café CAFÉ ﬁg fig Straße 東京 чай a I - x_y'.split(' ');

const { file } = scratchFolder();
const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

function randomCase(seed) {
  const random = seeded(seed);
  const sometimes = (chance, values) => (random.next() < chance ? random.pick(values) : undefined);
  const [nodes, dimensions] = [random.pick([8, 30, 30, 90]), random.pick([6, 25, 120])];
  const node = (number = random.below(nodes)) => `${['n', '', 'é', '\u{1F600}', '～'][number % 5]}${number}`;
  const question = randomQuestion(random, {
    weighting: sometimes(0.25, ['idf', 'bm25']),
    tokens: sometimes(0.3, ['char:1', 'char:3', 'char:5', 'word:1', 'word:2']),
    only: sometimes(0.15, [[...new Set([node(), node(), node(), node()])]]),
  });
  const text = () => Array.from({ length: 1 + random.below(4) }, () => random.pick(WORDS)).join(' ');
  const weight = () => (question.realWeights ? 10 ** (4 * random.next() - 2) : random.below(5));
  const row = () => [node(), question.tokens ? text() : `d${random.skewed(dimensions)}`, weight()];
  const length = nodes * random.pick(question.tokens ? [1, 2] : [3, 8]);
  return {
    seed,
    question,
    sides: Array.from({ length: question.twoSided ? 2 : 1 }, () => Array.from({ length }, row)),
  };
}

/** From files or from memory, by turns. */
function inputOf({ seed, question, sides }) {
  const inFiles = seed % 2 === 0;
  const csv = (rows) => `node,dimension,w\n${rows.map(([a, b, c]) => `${a},"${b}",${c}\n`).join('')}`;
  const [source, against] = sides.map((rows, at) =>
    inFiles ? file(`${at}.csv`, csv(rows)) : rows.map((row) => row.slice(0, question.weighted ? 3 : 2)),
  );
  return [
    source,
    optionsOf({ ...question, against, weightColumn: inFiles && question.weighted ? 'w' : undefined }),
  ];
}

async function resultsOf(given) {
  const [[source, options], { twoSided, only, weighting }] = [inputOf(given), given.question];
  const joined = await join(source, options).toArray();
  return {
    joined,
    watched: only || weighting ? undefined : [...(await watch(source, options)).pairs()],
    groups: twoSided ? undefined : await join(source, { ...options, groups: true }).toArray(),
  };
}

/** `lists` has each node's `[score, neighbor, overlap]`, before any threshold or k. */
function expectRows(rows, lists, question, message) {
  const { topK, twoSided, only, measure, asymmetry = 0.5, threshold = 0 } = question;
  const isDirected = topK || twoSided || only || measure === 'containment' || asymmetry !== 0.5;
  const order = (a, b) => (Math.abs(a[0] - b[0]) < 1e-13 ? byBytes(a[1], b[1]) : b[0] - a[0]);
  let count = 0;
  for (const [node, all] of Object.entries(lists).filter(([node]) => !only || only.includes(node))) {
    const passing = all.filter(
      ([score, other]) => score >= threshold - 1e-13 && (isDirected || byBytes(node, other) < 0),
    );
    const best = passing.sort(order).slice(0, topK);
    const found = rows
      .filter((row) => row.node === node)
      .map((row) => [row.score, row.neighbor, row.overlap])
      .sort(order);
    // In doubles, either side of a tie is right.
    const tied = ([score], at) =>
      passing.find((row) => row[1] === found[at]?.[1] && Math.abs(row[0] - score) < 1e-12);
    const expected = best.map((row, at) => (isInDoubles(question) && tied(row, at)) || row);
    expect(found, `${message}, node ${node}`).toEqual(
      expected.map(([score, ...rest]) => [expect.closeTo(score, 11), ...rest]),
    );
    count += best.length;
  }
  expect(rows, message).toHaveLength(count);
}

const isThere = existsSync(`${TOOLS}reference.py`);
if (!isThere) console.warn('The comparison is skipped: ../shared/tools/reference.py is absent.');

describe.skipIf(!isThere)('the outside references', () => {
  it.each([...Array(BATCHES).keys()])('agree on batch %i of random questions', async (batch) => {
    const [cases, results] = [Array.from({ length: CASES }, (_, at) => randomCase(batch * CASES + at)), []];
    for (const each of cases) results.push(await resultsOf(each));
    const asked = cases.map(({ question, sides }, at) => ({
      question,
      sides,
      pairs: results[at].joined.map((row) => [row.node, row.neighbor]),
    }));
    const script = fileURLToPath(new URL('answer.py', import.meta.url));
    const answers = JSON.parse(
      execFileSync(pythonOf('batch'), [script, TOOLS], { input: JSON.stringify(asked), maxBuffer: Infinity }),
    );

    let scoresOfSimilaripy = 0;
    for (const [at, { seed, question }] of cases.entries()) {
      const [{ joined, watched, groups }, { lists, similaripy, groups: components }] = [
        results[at],
        answers[at],
      ];
      const message = `seed ${seed}: ${JSON.stringify(question)}`;
      expectRows(joined, lists, question, `join, ${message}`);
      if (watched) expectRows(watched, lists, question, `watch, ${message}`);
      if (groups)
        expect(Object.fromEntries(groups.map(({ node, group }) => [node, group])), message).toEqual(
          components,
        );
      if (similaripy === null) continue;
      expect(
        joined.filter(
          ({ node, neighbor, score }) => !(Math.abs(similaripy[node][neighbor] / score - 1) < 1e-4),
        ),
        `similaripy, ${message}`,
      ).toEqual([]);
      scoresOfSimilaripy += joined.length;
    }
    expect(scoresOfSimilaripy).toBeGreaterThan(1000);
  });
});
