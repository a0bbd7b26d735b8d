/** Seeded graphs, as Maps of node to Set of dimensions, and a way to run one under a fixed plan. */
import { boundedJoin } from '../../pipeline/bounded-join.js';
import { idText } from '../../pipeline/similarity/ids/id-list.js';
import { edgeBatches } from '../../pipeline/similarity/sets/edge-batches.js';
import { edgesOf } from './brute-force.js';

export const range = (count, prefix = '') => Array.from({ length: count }, (_, index) => `${prefix}${index}`);

/** Skewed sizes and dimensions, with near-copies, so that there are hot dimensions, ties and close pairs. */
export function randomGraph(random, { nodes, dimensions, largest }) {
  const sets = [];
  while (sets.length < nodes) {
    const copying = sets.length > 0 && random.next() < 0.3;
    const set = new Set(copying ? [...random.pick(sets)].filter(() => random.next() < 0.85) : []);
    const extra = copying ? random.below(2) : 1 + random.skewed(largest);
    for (let added = 0; added < extra; added++) set.add(`d${random.skewed(dimensions)}`);
    if (set.size > 0) sets.push(set);
  }
  return new Map(sets.map((set, index) => [`${random.pick(['', 'é', '😀', '～'])}${index}`, set]));
}

export function randomQuery(random) {
  const threshold = random.pick(['0.05', '0.1', '0.25', '0.3', '0.5', '0.8', '1']);
  const topK = random.pick([1, 2, 5, 20, 40, 10_000]);
  const measure = random.pick(['cosine', 'dice', 'jaccard']);
  return { measure, ...random.pick([{ threshold }, { topK }, { threshold, topK }]) };
}

/** The rows and figures of a bounded join that takes the plan as it is. */
export async function joinWithPlan(sets, plan, threads = 1) {
  const job = { query: plan.query, plan: () => ({ seed: 0, expectedRecall: 1, ...plan }), threads };
  const blocks = boundedJoin(job, edgeBatches(edgesOf(sets)));
  const rows = [];
  for (let step = await blocks.next(); ; step = await blocks.next()) {
    if (step.done) return { rows, stats: step.value };
    const { cells, measure, sets: table } = step.value;
    for (let at = 0; at < cells.length; at += 3) {
      const [node, neighbor] = [idText(table.nodeIds, cells[at]), idText(table.nodeIds, cells[at + 1])];
      const score = measure.score(cells[at + 2], sets.get(node).size, sets.get(neighbor).size);
      rows.push({ node, neighbor, score, overlap: cells[at + 2] });
    }
  }
}
