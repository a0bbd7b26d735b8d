import type { Measure } from '../../similarity/measure.js';
import { isDirected, measureOf, type Query } from '../../similarity/query.js';
import { QUERY } from '../../similarity/roles.js';
import { weightedSet } from '../../similarity/weights.js';
import { raised } from '../../wasm/portable.js';
import { ENTRY_CELLS } from '../top-k-list.js';
import type { KernelGraph } from './kernel-graph.js';
import { ROWS_IN_SLICE, type Slice } from './threads/work-queue.js';

/** A column costs the same however sparse it is. It beats postings once one node in this many has the dimension. */
const HOT_ONE_IN = 8;
/** Columns take no more than this share of the free memory. */
const COLUMN_SHARE = 1 / 4;
/** As in the kernel. */
const STRIDE = 16;
/** The engine swaps in optimised code only between calls. */
const NODES_IN_CALL = 256;

/** The index of the exact join of weighted sets: the host's side of assembly/weighted/. */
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
    const floats = (length: number) => workspace.allocate(Float32Array, length);
    const weights = doubles(given.length);
    const [units, roots, ownSizes, partnerSizes, ownReaches, reaches] = Array.from({ length: 6 }, () =>
      doubles(nodeCount),
    );
    let largestUnit = 0;
    for (let node = 0; node < nodeCount; node++) {
      const { unit, norm, start, end } = weightedSet(
        measure,
        members,
        given,
        offsets[node],
        offsets[node + 1],
      );
      for (let at = start; at < end; at++) weights[at] = multiplies ? given[at] / unit : given[at];
      largestUnit = Math.max(largestUnit, unit);
      units[node] = unit;
      roots[node] = Math.sqrt(norm);
      ownSizes[node] = asymmetry === 0.5 ? norm : raised(measure.powers, norm, 0);
      partnerSizes[node] = asymmetry === 0.5 ? norm : raised(measure.powers, norm, 1);
      ownReaches[node] = asymmetry === 0.5 ? 1 : ownSizes[node] / roots[node];
      reaches[node] = asymmetry === 0.5 ? 1 : partnerSizes[node] / roots[node];
    }
    if (!multiplies) {
      roots.fill(largestUnit);
      reaches.set(partnerSizes.map((size) => size / largestUnit));
    }
    const byNode = { offsets: workspace.share(offsets), units, roots, ownSizes, partnerSizes, ownReaches };
    const reachMask = multiplies && asymmetry === 0.5 ? 0 : -1;
    workspace.write(
      'weighted',
      { ...byNode, weights, reachMask, multiplies, isCapped: asymmetry === 0.5 },
      () => ({
        sums: floats(nodeCount + STRIDE),
        marks: doubles(dimensionIds.count),
        hotMembers: workspace.ints(graph.largestSize),
        candidates: workspace.ints(nodeCount),
        highestKeys: doubles(nodeCount),
        needs: floats(3 * 4),
      }),
    );
    workspace.write('output', {}, () => ({
      keys: doubles(ROWS_IN_SLICE + Math.max(nodeCount, ROWS_IN_SLICE)),
    }));
    workspace.write('weighted', {
      reaches: floats(nodeCount + STRIDE),
      leastReaches: floats((nodeCount >> 2) + STRIDE),
    });
    workspace.exports.roundReaches(reaches.byteOffset);
    this.invert();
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

  private invert(): void {
    const { workspace, nodeCount, sets } = this.graph;
    const { exports } = workspace;
    const dimensionCount = sets.dimensionIds.count;
    workspace.write('weighted', {
      dimensionCount,
      postingStarts: workspace.ints(dimensionCount + 2),
      postings: workspace.longs(sets.members.length + 1),
      columns: workspace.allocate(Uint32Array, dimensionCount),
      leastHot: Math.ceil(nodeCount / HOT_ONE_IN),
    });
    const hot = exports.countWeighted();
    for (let node = 0; node < nodeCount; node += NODES_IN_CALL)
      exports.invertWeighted(node, Math.min(node + NODES_IN_CALL, nodeCount));
    const bytes = 2 * STRIDE * Math.ceil(nodeCount / STRIDE);
    if (hot * bytes > COLUMN_SHARE * workspace.freeBytes)
      workspace.write('weighted', { leastHot: nodeCount + 1 });
    else exports.fillColumns(workspace.bytes(hot * bytes).byteOffset, bytes);
  }
}
