/** The real filter, with the run's own seed, tried on a sample's pairs: which of them the run will find, and when. */
import type { KernelGraph } from '../../engine/batch/kernel-graph.js';
import { SEGMENT_SURVIVORS } from '../../engine/batch/survivor-buffer.js';
import { dimensionHash, expectedBuckets, setFilter } from '../../similarity/filters/filter.js';
import type { FilterSetting } from '../../similarity/plan.js';
import { sizeOf } from '../../similarity/sets/columns.js';
import { type MeasuredRecall, measureRecall } from './confidence.js';
import type { Sample } from './sample.js';

/** The dense form now and then gives a set many times its expected buckets. */
const HEADROOM = 64;
const MOST_HEADROOM = 2 ** 22;

/** It sets the kernel's filter to its own, so only the latest one can be used. */
export class SampleRecall {
  private readonly collidesAfter: Int32Array;
  private iterationsTried = 0;

  constructor(
    private readonly graph: KernelGraph,
    private readonly sample: Sample,
    filter: Omit<FilterSetting, 'iterations'>,
    seed: number,
  ) {
    const { workspace } = graph;
    const { nodes, partners } = numberSets(graph, sample);
    this.collidesAfter = workspace.ints(partners.length);
    const listedRoom = roomFor(graph, filter);
    setFilter(workspace, filter, seed);
    workspace.write('sample', {
      ...hashSets(graph, nodes, seed, filter.fold),
      pairStarts: workspace.share(sample.starts),
      partners: workspace.share(partners),
      stillWanted: workspace.share(sample.wanted),
      collidesAfter: this.collidesAfter,
    });
    workspace.write('sample', { listedRoom }, () => ({
      listed: workspace.longs(listedRoom),
      held: workspace.longs(4 * listedRoom),
    }));
  }

  /** The sample's recall after so many iterations. */
  after(iterations: number): MeasuredRecall {
    return measureRecall(this.sample, this.found(iterations));
  }

  /** For each sampled node, how many of its wanted neighbours it has by then. */
  found(iterations: number): Int32Array {
    if (iterations > this.iterationsTried) this.tryUpTo(iterations);
    return foundBy(this.sample, this.collidesAfter, iterations);
  }

  private tryUpTo(endIteration: number): void {
    const { workspace, pool } = this.graph;
    workspace.write('sample', { firstIteration: this.iterationsTried, endIteration });
    pool.finish({ routine: 'findCollisions', items: this.sample.nodes.length, grain: 16 });
    this.iterationsTried = endIteration;
  }
}

/** `collidesAfter` has the iterations that each pair takes, or 0 for one that has not been found. */
export function foundBy(
  { starts, wanted }: Sample,
  collidesAfter: Int32Array,
  iterations: number,
): Int32Array {
  const found = new Int32Array(wanted.length);
  for (let place = 0; place < wanted.length; place++) {
    let met = 0;
    for (let pair = starts[place]; pair < starts[place + 1]; pair++) {
      if (collidesAfter[pair] > 0 && collidesAfter[pair] <= iterations) met++;
    }
    found[place] = Math.min(met, wanted[place]);
  }
  return found;
}

/** Room for one set's buckets. The smallest set has the most. */
function roomFor(
  { sets, nodeAt, nodeCount }: KernelGraph,
  filter: Omit<FilterSetting, 'iterations'>,
): number {
  const smallest = nodeCount === 0 ? 1 : sizeOf(sets, nodeAt[0]);
  const needed = expectedBuckets(filter, Math.min(smallest, filter.fold ?? smallest));
  const ample = Math.min(HEADROOM * Math.ceil(expectedBuckets(filter, 1)), MOST_HEADROOM);
  return Math.max(ample, Math.min(needed, SEGMENT_SURVIVORS));
}

/** Lists every node that the sample touches once, the sampled ones first. */
function numberSets({ nodeCount }: KernelGraph, sample: Sample): { nodes: number[]; partners: Int32Array } {
  const nodes: number[] = [];
  const numbers = new Int32Array(nodeCount);
  const numberOf = (node: number) => (numbers[node] ||= nodes.push(node)) - 1;
  sample.nodes.forEach(numberOf);
  return { nodes, partners: sample.neighbors.map(numberOf) };
}

function hashSets(
  { sets, workspace }: KernelGraph,
  nodes: readonly number[],
  seed: number,
  fold: number | undefined,
) {
  const { members, offsets } = sets;
  const { bytes, offsets: idOffsets } = sets.dimensionIds;
  const starts = workspace.ints(nodes.length + 1);
  for (let set = 0; set < nodes.length; set++) starts[set + 1] = starts[set] + sizeOf(sets, nodes[set]);
  const hashes = workspace.ints(starts[nodes.length]);
  for (let set = 0, to = 0; set < nodes.length; set++) {
    for (let at = offsets[nodes[set]]; at < offsets[nodes[set] + 1]; at++) {
      const dimension = members[at];
      hashes[to++] = dimensionHash(bytes, idOffsets[dimension], idOffsets[dimension + 1], seed, fold);
    }
  }
  return { offsets: starts, hashes };
}
