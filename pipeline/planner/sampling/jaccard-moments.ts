/**
 * How crowded buckets get. Two sets agree on s min-hash slots with chance Jˢ, so the mean of Jˢ over all pairs
 * gives the comparisons of any subsampled filter. It is counted by min-hashing some nodes, one slot after another.
 */
import type { KernelGraph } from '../../engine/batch/kernel-graph.js';
import { mix } from '../../similarity/ids/hash.js';
import { sizeOf } from '../../similarity/sets/columns.js';
import { drawNodes, overlapOf } from './sample.js';

/** Enough nodes to see a group of one stranger for each survivor, which grows as √N. */
const NODES_PER_ROOT = 4;
const QUICK_TRIES = 3;
const MOST_SLOTS = 8;
const RANDOM_EDGES = 2 ** 18;
const ENOUGH_PAIRS = 10;

/**
 * Entry s is the mean of Jˢ over all pairs. The last entry stands for every higher power.
 * It is made good enough for a graph of so many `nodes`.
 */
export function jaccardMoments(
  graph: KernelGraph,
  seed: number,
  fold: number | undefined,
  { tries, nodes: target } = { tries: QUICK_TRIES, nodes: graph.nodeCount },
): number[] {
  const moments = Array.from({ length: MOST_SLOTS + 1 }, (_, slots): number => (slots === 0 ? 1 : 0));
  for (let attempt = 0; attempt < tries; attempt++) {
    const nodes = drawNodes(graph, Math.ceil(NODES_PER_ROOT * Math.sqrt(target)), seed + attempt);
    const pairs = Math.max(nodes.length * (nodes.length - 1), 1);
    let groups = [Array.from(nodes)];
    for (let slots = 1; slots <= MOST_SLOTS; slots++) {
      const salt = mix(attempt * MOST_SLOTS + slots);
      groups = groups.flatMap((group) => splitByMinimum(graph, group, salt, fold ?? 2 ** 31 - 1));
      for (const { length } of groups) moments[slots] += (length * (length - 1)) / pairs / tries;
    }
  }
  const direct = fold === undefined ? momentsOfRandomPairs(graph, seed) : [];
  return moments.map((counted, power) => direct.at(power) ?? counted);
}

/** The lowest powers, as far as enough random pairs weigh in. With hot dimensions, min-hashing gets those least well. */
function momentsOfRandomPairs({ sets, nodeCount }: KernelGraph, seed: number): number[] {
  const sums = new Float64Array(2 * MOST_SLOTS + 1);
  for (let pair = 0, edges = 0; edges < RANDOM_EDGES && pair < nodeCount * (nodeCount - 1); pair++) {
    const first = mix(mix(seed) + 2 * pair) % nodeCount;
    const second = (first + 1 + (mix(mix(seed) + 2 * pair + 1) % (nodeCount - 1))) % nodeCount;
    const sizes = sizeOf(sets, first) + sizeOf(sets, second);
    const overlap = overlapOf(sets, first, second);
    edges += sizes;
    for (
      let power = 0, term = 1;
      term > 0 && power < sums.length;
      power++, term *= overlap / (sizes - overlap)
    )
      sums[power] += term;
  }
  const moments = [];
  for (let power = 0; power <= MOST_SLOTS && sums[power] ** 2 > ENOUGH_PAIRS * sums[2 * power]; power++)
    moments.push(sums[power] / sums[0]);
  return moments;
}

/** The groups of two or more with the same minimum. */
function splitByMinimum(
  { sets }: KernelGraph,
  nodes: readonly number[],
  salt: number,
  bins: number,
): number[][] {
  const { members, offsets } = sets;
  const groups = new Map<number, number[]>();
  for (const node of nodes) {
    let least = 2 ** 30;
    for (let at = offsets[node]; at < offsets[node + 1]; at++) {
      least = Math.min(least, mix((members[at] % bins) ^ salt) >>> 2);
    }
    if (groups.get(least)?.push(node) === undefined) groups.set(least, [node]);
  }
  return [...groups.values()].filter(({ length }) => length > 1);
}
