import type { Measure } from '../../similarity/measure.js';
import { isDirected, measureOf, type Query } from '../../similarity/query.js';
import { QUERY } from '../../similarity/roles.js';
import { weightedSet } from '../../similarity/weights.js';
import { raised } from '../../wasm/portable.js';
import { ENTRY_CELLS } from '../top-k-list.js';
import type { KernelGraph } from './kernel-graph.js';
import { ROWS_IN_SLICE, type Slice } from './threads/work-queue.js';

/** The index of the exact join of weighted sets: the host's side of assembly/exact/weighted.ts. */
export class WeightedIndex {
  /** How many nodes the latest join probes. */
  probeCount = 0;

  constructor(
    private readonly graph: KernelGraph,
    measure: Measure,
    given: Float64Array,
  ) {
    const { workspace, sets, nodeCount } = graph;
    const { members, offsets, dimensionIds } = sets;
    const { multiplies, asymmetry } = measure;
    const doubles = (length: number) => workspace.allocate(Float64Array, length);
    const weights = doubles(given.length);
    const [units, ownSizes, partnerSizes, ownReaches, reaches] = Array.from({ length: 5 }, () =>
      doubles(nodeCount + 4),
    );
    for (let node = 0; node < nodeCount; node++) {
      const { unit, norm, start, end } = weightedSet(
        measure,
        members,
        given,
        offsets[node],
        offsets[node + 1],
      );
      for (let at = start; at < end; at++) weights[at] = multiplies ? given[at] / unit : given[at];
      const [own, partner] =
        asymmetry === 0.5
          ? [Math.sqrt(norm), Math.sqrt(norm)]
          : [raised(measure.powers, norm, 0), raised(measure.powers, norm, 1)];
      units[node] = unit;
      ownSizes[node] = asymmetry === 0.5 ? norm : own;
      partnerSizes[node] = asymmetry === 0.5 ? norm : partner;
      ownReaches[node] = own / unit;
      reaches[node] = multiplies ? partner / unit : norm;
    }
    const index = {
      offsets: workspace.share(offsets),
      dimensionCount: dimensionIds.count,
      postingStarts: workspace.ints(dimensionIds.count + 2),
      postings: workspace.ints(members.length + 1),
      postingWeights: doubles(members.length + 1),
    };
    const byNode = { units, ownSizes, partnerSizes, ownReaches, reaches };
    workspace.write(
      'weighted',
      { ...index, ...byNode, weights, multiplies, isCapped: asymmetry === 0.5 },
      () => ({
        sums: doubles(nodeCount + 4),
        touched: workspace.ints(nodeCount),
      }),
    );
    workspace.write('output', {}, () => ({
      keys: doubles(ROWS_IN_SLICE + Math.max(nodeCount, ROWS_IN_SLICE)),
    }));
    workspace.exports.invertWeighted();
  }

  /** As `ExactIndex.join`. */
  join(query: Query, countOnly = false): Iterable<Slice> {
    const { nodeCount, sets } = this.graph;
    const nodes = new Int32Array(nodeCount)
      .map((_, node) => node)
      .filter((node) => (sets.roles?.[node] ?? QUERY) & QUERY);
    this.probeCount = nodes.length;
    return this.probe(nodes, query, sets.roles !== undefined || isDirected(query), countOnly);
  }

  /** As `ExactIndex.probe`. */
  probe(nodes: Int32Array, query: Query, bothWays = true, countOnly = false): Iterable<Slice> {
    const { workspace, pool } = this.graph;
    const topK = this.graph.setQuery(query);
    const { mean, asymmetry } = measureOf(query);
    // The sizes have been raised to their powers already.
    if (asymmetry !== 0.5) workspace.write('formula', { product: mean });
    workspace.write(
      'weighted',
      { chosen: workspace.share(nodes), bothWays, minOverlap: query.minOverlap ?? 1 },
      () => ({
        list: workspace.ints(ENTRY_CELLS * topK),
      }),
    );
    return pool.run({ routine: 'probeWeighted', items: nodes.length, grain: 32, countOnly });
  }
}
