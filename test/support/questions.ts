/** The reference for every option of a question. A graph is a Map of node to Map of dimension to weight. */
import { expect } from 'vitest';

const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const sum = (numbers) => [...numbers].reduce((a, b) => a + b, 0);

export const weightedEdges = (graph) =>
  [...graph].flatMap(([node, set]) => [...set].map(([dimension, weight]) => [node, dimension, weight]));

/** Applies one change to `[first, against]`. */
export function applyToSides(sides, { op, side, node, dimension, dimensions = [], weight = 1, weights }) {
  const graph = sides[side === 'against' ? 1 : 0];
  if (op === 'delete-dimension')
    for (const each of sides) for (const set of each.values()) set.delete(dimension);
  else if (op === 'set' || op === 'delete')
    graph.set(node, new Map(dimensions.map((id, at) => [id, weights?.[at] ?? 1])));
  else graph.set(node, (graph.get(node) ?? new Map()).set(dimension, op === 'add' ? weight : 0));
  for (const each of sides)
    for (const [holder, set] of each) {
      for (const [held, value] of set) if (value === 0) set.delete(held);
      if (set.size === 0) each.delete(holder);
    }
}

function scoreOf(x, y, { measure = 'cosine', shrink = 0, asymmetry = 0.5 }) {
  const both = [...x].filter(([id]) => y.has(id)).map(([id, weight]) => [weight, y.get(id)]);
  if (measure === 'cosine') {
    const [a, b] = [x, y].map((set) => sum([...set.values()].map((weight) => weight ** 2)));
    return sum(both.map(([v, w]) => v * w)) / (a ** asymmetry * b ** (1 - asymmetry) + shrink);
  }
  const [o, a, b] = [sum(both.map((pair) => Math.min(...pair))), sum(x.values()), sum(y.values())];
  return (
    o / ({ jaccard: a + b - o, dice: (a + b) / 2, overlap: Math.min(a, b), containment: a }[measure] + shrink)
  );
}

function reweighed(sides, weighting) {
  const sets = sides.flatMap((graph) => [...graph.values()]);
  const mean = sum(sets.map((set) => sum(set.values()))) / sets.length;
  const weigh = (set, id, weight) =>
    Math.log(1 + sets.length / sets.filter((other) => other.has(id)).length) *
    (weighting === 'idf'
      ? weight
      : (weight * 2.2) / (weight + 1.2 * (0.25 + (0.75 * sum(set.values())) / mean)));
  return sides.map(
    (graph) =>
      new Map(
        [...graph].map(([node, set]) => [
          node,
          new Map([...set].map(([id, weight]) => [id, weigh(set, id, weight)])),
        ]),
      ),
  );
}

/** For each node, all rows that meet the threshold, best first. */
function candidates(given, question, meet) {
  const { topK, twoSided, only, weighting, measure, asymmetry = 0.5, threshold = topK ? 0 : 0.1 } = question;
  const { minOverlap = 1, minDegree = 1, maxDegree = Infinity } = question;
  const sides = (weighting ? reweighed(given, weighting) : given).map((graph) =>
    [...graph].filter(([, { size }]) => size >= minDegree && size <= maxDegree),
  );
  const isDirected = topK || twoSided || only || measure === 'containment' || asymmetry !== 0.5;
  const counts = (node, neighbor) =>
    twoSided || (isDirected ? node !== neighbor : byBytes(node, neighbor) < 0);
  return sides[0]
    .filter(([node]) => !only || only.includes(node))
    .map(([node, x]) =>
      sides[twoSided ? 1 : 0]
        .filter(([neighbor, y]) => counts(node, neighbor) && meet(x, y))
        .map(([neighbor, y]) => ({
          node,
          neighbor,
          score: scoreOf(x, y, question),
          overlap: [...x.keys()].filter((id) => y.has(id)).length,
        }))
        .filter(({ score, overlap }) => overlap >= minOverlap && score >= threshold - 1e-13)
        .sort((a, b) =>
          Math.abs(a.score - b.score) < 1e-13 ? byBytes(a.neighbor, b.neighbor) : b.score - a.score,
        ),
    );
}

/** Then equal scores may differ in their last bits, so that either side of a tie is right. */
export const isInDoubles = ({ measure = 'cosine', shrink, asymmetry, weighting, realWeights }) =>
  Boolean(weighting || realWeights || (measure === 'cosine' && (shrink || asymmetry !== undefined)));

/** Returns how many rows there are. */
export function expectAnswer(rows, sides, question, message, meet = () => true) {
  const lists = candidates(sides, question, meet);
  const best = lists.flatMap((list) => list.slice(0, question.topK));
  const line = ({ node, neighbor, score, overlap }) =>
    JSON.stringify([node, neighbor, (score + 1e-11).toFixed(8), overlap]);
  const rank = ({ node, score }) => line({ node, score });
  const shown = isInDoubles(question) ? rank : line;
  expect(rows.map(shown).sort(), message).toEqual(best.map(shown).sort());
  const possible = new Set(lists.flat().map(line));
  expect(
    rows.map(line).filter((row) => !possible.delete(row)),
    message,
  ).toEqual([]);
  return rows.length;
}

export function randomQuestion(random, more = {}) {
  const sometimes = (chance, values) => (random.next() < chance ? random.pick(values) : undefined);
  const measure = random.pick(['cosine', 'cosine', 'jaccard', 'dice', 'overlap', 'containment']);
  const weighted = sometimes(0.4, [true]);
  const question = {
    measure,
    weighted,
    realWeights: weighted && sometimes(0.5, [true]),
    twoSided: sometimes(0.3, [true]),
    shrink: sometimes(0.4, [1, 2.5, 10]),
    asymmetry: measure === 'cosine' ? sometimes(0.4, [0, 0.3, 1]) : undefined,
    minOverlap: sometimes(0.3, [2, 3]),
    minDegree: sometimes(0.25, [2, 3]),
    maxDegree: sometimes(0.25, [3, 5]),
    ...more,
  };
  const threshold = random.pick(isInDoubles(question) ? ['0.12347', '0.43219'] : ['0.1', '0.25', '0.5']);
  const topK = random.pick([1, 2, 4]);
  return { ...question, ...random.pick([{ threshold }, { topK }, { topK }, { threshold, topK }]) };
}

/** The options that ask it. */
export const optionsOf = (question) =>
  Object.fromEntries(
    Object.entries(question).filter(([name, value]) => name !== 'realWeights' && value !== undefined),
  );

/** Gives plain changes the weights and sides that the question has a use for. */
export function dressed(changes, random, { weighted, realWeights, twoSided }) {
  const weight = () =>
    random.next() < 0.1 ? 0 : realWeights ? 10 ** (4 * random.next() - 2) : 1 + random.below(4);
  return changes.map((change) => ({
    ...change,
    ...(twoSided && change.node !== undefined && random.next() < 0.5 && { side: 'against' }),
    ...(weighted && change.op === 'add' && { weight: weight() }),
    ...(weighted && change.op === 'set' && { weights: change.dimensions.map(weight) }),
  }));
}
