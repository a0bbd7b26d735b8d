/** Input for examples/custom-stage.ts, and what it must give. */
import { bruteForce, setsOf } from './brute-force.js';

export function randomViews(random, count) {
  return Array.from({ length: count }, () => ({
    user: `u${random.below(25)}`,
    item: `i${random.below(40)}`,
  }));
}

/** A view that counted twice, or not at all, would change which edges there are. */
export function expectedTallies(views) {
  const counts = new Map();
  for (const { user, item } of views) counts.set(`${item} ${user}`, (counts.get(`${item} ${user}`) ?? 0) + 1);
  const edges = [...counts].filter(([, count]) => count > 1).map(([edge]) => edge.split(' '));
  const tallies = {};
  for (const { node } of bruteForce(setsOf(edges), { topK: 10, threshold: 0.5 }))
    tallies[node] = (tallies[node] ?? 0) + 1;
  return tallies;
}

/** Each tally is one more or less than the last, so a record that is lost or doubled throws. */
export function foldTallies(records) {
  const tallies = {};
  for (const { item, similar } of records) {
    if (Math.abs(similar - (tallies[item] ?? 0)) !== 1) throw new Error(`${item} jumps to ${similar}`);
    tallies[item] = similar;
  }
  return Object.fromEntries(Object.entries(tallies).filter(([, similar]) => similar > 0));
}
