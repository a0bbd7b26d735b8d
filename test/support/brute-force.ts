/** The reference: every pair compared, in whole numbers. It shares no code with the product. */

const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** `[node, dimension]` edges → Map of node to Set of dimensions. */
export function setsOf(edges) {
  const sets = new Map();
  for (const [node, dimension] of edges) sets.set(node, (sets.get(node) ?? new Set()).add(dimension));
  return sets;
}

export function edgesOf(sets) {
  return [...sets].flatMap(([node, dimensions]) => [...dimensions].map((dimension) => [node, dimension]));
}

/** Applies one change to a Map of Sets. */
export function applyChange(sets, { op, node, dimension, dimensions }) {
  if (op === 'delete-dimension')
    return [...sets.keys()].forEach((holder) => applyChange(sets, { op: 'remove', node: holder, dimension }));
  const set = op === 'set' || op === 'delete' ? new Set(dimensions) : (sets.get(node) ?? new Set());
  if (op === 'add') set.add(dimension);
  if (op === 'remove') set.delete(dimension);
  if (set.size > 0) sets.set(node, set);
  else sets.delete(node);
}

/** The rows `{node, neighbor, score, overlap}` for a Map of Sets. `meet` limits which pairs are looked at, and so does `candidatesOf`. */
export function bruteForce(
  sets,
  { threshold, topK, measure = 'cosine' } = {},
  meet = () => true,
  candidatesOf,
) {
  const [whole, decimals = ''] = String(threshold ?? (topK ? 0 : 0.1)).split('.');
  const power = measure === 'cosine' ? 2n : 1n;
  const least = { above: BigInt(whole + decimals) ** power, below: 10n ** (BigInt(decimals.length) * power) };
  const compare = (a, b) => Number(a.above * b.below - b.above * a.below);
  const nodes = [...sets.keys()].sort(byBytes);

  return nodes.flatMap((node, index) => {
    const rows = [];
    const others = candidatesOf?.(node)
      .filter((other) => topK || byBytes(node, other) < 0)
      .sort(byBytes);
    for (const neighbor of others ?? (topK ? nodes : nodes.slice(index + 1))) {
      const [a, b] = [sets.get(node), sets.get(neighbor)];
      let overlap = 0;
      for (const dimension of a) if (b.has(dimension)) overlap++;
      if (overlap === 0 || neighbor === node || !meet(node, neighbor)) continue;
      const below = { cosine: a.size * b.size, dice: a.size + b.size, jaccard: a.size + b.size - overlap }[
        measure
      ];
      const above = measure === 'dice' ? 2 * overlap : overlap;
      const exact = { above: BigInt(above) ** power, below: BigInt(below) };
      const score = above / (measure === 'cosine' ? Math.sqrt(below) : below);
      if (compare(exact, least) >= 0) rows.push({ exact, row: { node, neighbor, score, overlap } });
    }
    // The sort is stable, so ties stay in id order.
    if (topK) rows.sort((a, b) => compare(b.exact, a.exact));
    return rows.slice(0, topK).map(({ row }) => row);
  });
}

/** Rows as sorted lines, for comparing two results. Duplicates stay, and scores count to 9 decimals. */
export function canonical(rows) {
  return [...rows]
    .map(({ node, neighbor, score, overlap }) => JSON.stringify([node, neighbor, score.toFixed(9), overlap]))
    .sort();
}

/** A graph under a window. It forgets nothing, and works out which edges count whenever it is asked. */
export class TimedGraph {
  clock = -Infinity;
  times = new Map();

  constructor(window) {
    this.window = window;
  }

  apply({ op, node, dimension, dimensions = [dimension], time = -Infinity }) {
    this.clock = Math.max(this.clock, time);
    for (const edge of this.times.keys()) {
      const [holder, held] = JSON.parse(edge);
      const isNamed = dimensions.includes(held);
      const goes = { remove: isNamed, set: !isNamed, delete: true }[op] && holder === node;
      if (goes || (op === 'delete-dimension' && isNamed)) this.times.delete(edge);
    }
    for (const added of op === 'add' || op === 'set' ? dimensions : []) {
      const edge = JSON.stringify([node, added]);
      this.times.set(edge, Math.max(time, this.times.get(edge) ?? -Infinity));
    }
  }

  get sets() {
    const counting = [...this.times].filter(([, time]) => this.clock - time < this.window);
    return setsOf(counting.map(([edge]) => JSON.parse(edge)));
  }
}

/** For a graph too large for every pair: the nodes that share a dimension with one. */
export function sharing(sets) {
  const holders = new Map();
  for (const [node, dimension] of edgesOf(sets))
    if (!holders.get(dimension)?.push(node)) holders.set(dimension, [node]);
  return (node) => [...new Set([...sets.get(node)].flatMap((dimension) => holders.get(dimension)))];
}
