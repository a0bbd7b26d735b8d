/** The real filter, with the run's own seed, tried on a sample's pairs: which of them the run will find, and when. */
import type { KernelGraph } from '../../engine/batch/kernel-graph.js';
import { LANE_SURVIVORS } from '../../engine/batch/wave.js';
import { bindFilter, dimensionHash, expectedBuckets } from '../../similarity/filters/filter.js';
import type { FilterSetting } from '../../similarity/plan.js';
import { sizeOf } from '../../similarity/sets/columns.js';
import { measure, type Measurement } from './confidence.js';
import type { Sample } from './sample.js';

/** The dense form now and then gives a set many times its expected buckets. */
const HEADROOM = 64;
const MOST_HEADROOM = 2 ** 22;

/** It binds the graph's kernel to its filter, so only the latest trial can be used. */
export class Trial {
  private readonly meetings: Int32Array;
  private iterationsTried = 0;

  constructor(
    private readonly graph: KernelGraph,
    private readonly sample: Sample,
    filter: Omit<FilterSetting, 'iterations'>,
    seed: number,
  ) {
    const { workspace } = graph;
    const copy = (values: ArrayLike<number>) => {
      const shared = workspace.ints(values.length);
      shared.set(values);
      return shared;
    };
    const { nodes, partners } = numberSets(graph, sample);
    this.meetings = workspace.ints(partners.length);
    const listedRoom = roomFor(graph, filter);
    bindFilter(workspace, filter, seed);
    workspace.bind({
      ...hashSets(graph, nodes, seed, filter.fold),
      pairStarts: copy(sample.starts),
      partners: copy(partners),
      stillWanted: copy(sample.wanted),
      meetings: this.meetings,
      listedRoom,
    });
    workspace.bindEach(() => ({
      listed: workspace.doubles(listedRoom),
      held: workspace.doubles(4 * listedRoom),
    }));
  }

  /** The sample's recall after so many iterations. */
  after(iterations: number): Measurement {
    return measure(this.sample, this.found(iterations));
  }

  /** For each sampled node, how many of its wanted neighbours it has by then. */
  found(iterations: number): Int32Array {
    if (iterations > this.iterationsTried) this.tryUpTo(iterations);
    const { meetings, sample } = this;
    const { starts, wanted } = sample;
    const found = new Int32Array(wanted.length);
    for (let place = 0; place < wanted.length; place++) {
      let met = 0;
      for (let pair = starts[place]; pair < starts[place + 1]; pair++) {
        if (meetings[pair] > 0 && meetings[pair] <= iterations) met++;
      }
      found[place] = Math.min(met, wanted[place]);
    }
    return found;
  }

  private tryUpTo(trialEnd: number): void {
    const { workspace, pool } = this.graph;
    workspace.bind({ trialFirst: this.iterationsTried, trialEnd });
    Array.from(pool.run({ routine: 'meetPartners', items: this.sample.nodes.length, grain: 16 }));
    this.iterationsTried = trialEnd;
  }
}

/** Room for one set's buckets. The smallest set has the most. */
function roomFor(
  { sets, nodeAt, nodeCount }: KernelGraph,
  filter: Omit<FilterSetting, 'iterations'>,
): number {
  const smallest = nodeCount === 0 ? 1 : sizeOf(sets, nodeAt[0]);
  const needed = expectedBuckets(filter, Math.min(smallest, filter.fold ?? smallest));
  const ample = Math.min(HEADROOM * Math.ceil(expectedBuckets(filter, 1)), MOST_HEADROOM);
  return Math.max(ample, Math.min(needed, LANE_SURVIVORS));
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
  const trialOffsets = workspace.ints(nodes.length + 1);
  for (let set = 0; set < nodes.length; set++)
    trialOffsets[set + 1] = trialOffsets[set] + sizeOf(sets, nodes[set]);
  const trialHashes = workspace.ints(trialOffsets[nodes.length]);
  for (let set = 0, to = 0; set < nodes.length; set++) {
    for (let at = offsets[nodes[set]]; at < offsets[nodes[set] + 1]; at++) {
      const dimension = members[at];
      trialHashes[to++] = dimensionHash(bytes, idOffsets[dimension], idOffsets[dimension + 1], seed, fold);
    }
  }
  return { trialOffsets, trialHashes };
}
