import type { Measure } from '../../similarity/measure.js';
import { isDirected, measureOf, type Query } from '../../similarity/query.js';
import { QUERY } from '../../similarity/roles.js';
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
    const { multiplies, asymmetry } = measure;
    const doubles = (length: number) => workspace.allocate(Float64Array, length);
    const floats = (length: number) => workspace.allocate(Float32Array, length);
    const [weights, units, roots, norms] = [given.length, nodeCount, nodeCount, nodeCount].map(doubles);
    weights.set(given);
    const isCapped = asymmetry === 0.5;
    workspace.write(
      'weighted',
      { weights, units, roots, ownSizes: norms, partnerSizes: norms, multiplies, isCapped },
      () => ({
        sums: workspace.touched(Float32Array, nodeCount + STRIDE),
        marks: doubles(sets.dimensionIds.count),
        hotMembers: workspace.ints(graph.largestSize),
        candidates: workspace.ints(nodeCount),
        highestKeys: doubles(nodeCount),
        needs: floats(3 * 4),
      }),
    );
    graph.pool.finish({ routine: 'findNorms', items: nodeCount, grain: NODES_IN_CALL });
    const inKernel = (values: Float64Array) => {
      const copy = doubles(values.length);
      copy.set(values);
      return copy;
    };
    const [ownSizes, partnerSizes] = ([0, 1] as const).map((which) =>
      isCapped ? norms : inKernel(norms.map((norm) => raised(measure.powers, norm, which))),
    );
    if (!multiplies) roots.fill(units.reduce((largest, unit) => Math.max(largest, unit), 0));
    const reachMask = multiplies && isCapped ? 0 : -1;
    const reaches = inKernel(
      reachMask === 0
        ? new Float64Array(STRIDE).fill(1)
        : partnerSizes.map((size, node) => size / roots[node]),
    );
    workspace.write('output', {}, () => ({
      keys: doubles(ROWS_IN_SLICE + Math.max(nodeCount, ROWS_IN_SLICE)),
    }));
    workspace.write('weighted', {
      ownSizes,
      partnerSizes,
      reachMask,
      reaches: floats(reaches.length + STRIDE),
      leastReaches: floats((reaches.length >> 2) + STRIDE),
    });
    workspace.exports.roundReaches(reaches.byteOffset, reaches.length);
    this.invert();
  }

  /** As `ExactIndex.join`. */
  join(query: Query, countOnly = false): Iterable<Slice> {
    const {
      nodeCount,
      sets: { roles },
    } = this.graph;
    const nodes =
      roles && new Int32Array(nodeCount).map((_, node) => node).filter((node) => roles[node] & QUERY);
    this.probeCount = nodes?.length ?? nodeCount;
    return this.probe(nodes, query, roles !== undefined || isDirected(query), countOnly);
  }

  /** As `ExactIndex.probe`. Without `nodes` it probes all. */
  probe(nodes: Int32Array | undefined, query: Query, bothWays = true, countOnly = false): Iterable<Slice> {
    const { workspace, pool, nodeCount } = this.graph;
    const topK = this.graph.setQuery(query);
    const { mean, asymmetry } = measureOf(query);
    // The sizes have been raised to their powers already.
    if (asymmetry !== 0.5) workspace.write('formula', { product: mean });
    workspace.write(
      'weighted',
      {
        chosen: nodes ? workspace.share(nodes) : new Int32Array(0),
        bothWays,
        minOverlap: query.minOverlap ?? 1,
      },
      () => ({
        list: workspace.ints(ENTRY_CELLS * topK),
      }),
    );
    return pool.run({ routine: 'probeWeighted', items: nodes?.length ?? nodeCount, grain: 32, countOnly });
  }

  private invert(): void {
    const { workspace, nodeCount, sets } = this.graph;
    const { exports } = workspace;
    const dimensionCount = sets.dimensionIds.count;
    workspace.write('weighted', {
      dimensionCount,
      postingStarts: workspace.touched(Int32Array, dimensionCount + 2),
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
