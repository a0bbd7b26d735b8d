import type { Measure } from '../../similarity/measure.js';
import { isDirected, measureOf, type Query } from '../../similarity/query.js';
import { QUERY } from '../../similarity/roles.js';
import { lowerBound, raised } from '../../wasm/portable.js';
import type { KernelGraph } from './kernel-graph.js';
import { ROWS_IN_SLICE, type Slice } from './threads/work-queue.js';

/** A column costs the same however sparse it is. It beats postings once one node in this many has the dimension. */
const HOT_ONE_IN = 6;
/** Columns take no more than this share of the free memory. */
const COLUMN_SHARE = 1 / 4;
/** As in the kernel. */
const [STRIDE, WRAP] = [16, 2 ** 11];
/** The kernel reads this far past the start of any list. */
const READ_AHEAD_BYTES = 256;
/** Each part reads all sets. */
const MOST_PARTS = 8;

/** The index of the exact join of weighted sets: the host's side of assembly/weighted/. */
export class WeightedIndex {
  /** How many nodes the latest join probes. */
  probeCount = 0;

  constructor(
    private readonly graph: KernelGraph,
    measure: Measure,
    given: Float64Array,
  ) {
    const { workspace, nodeCount, pool } = graph;
    const { multiplies } = measure;
    const isCapped = measure.asymmetry === 0.5;
    const [units, roots, norms] = Array.from({ length: 3 }, () => this.doubles(nodeCount));
    const weights = this.share(given);
    const needsDoubles = workspace.bytes(1);
    workspace.write('weighted', {
      weights,
      needsDoubles,
      units,
      stretches: this.floats(nodeCount),
      roots,
      ownSizes: norms,
      multiplies,
      isCapped,
    });
    pool.finish({ routine: 'findNorms', items: nodeCount, grain: 256 });
    const [ownSizes, partnerSizes] = ([0, 1] as const).map((which) =>
      isCapped ? norms : this.share(norms.map((norm) => raised(measure.powers, norm, which))),
    );
    workspace.write('weighted', { ownSizes, partnerSizes });
    workspace.write('output', {}, () => ({
      keys: this.doubles(ROWS_IN_SLICE + Math.max(nodeCount, ROWS_IN_SLICE)),
    }));

    const { hot, parts } = this.layOutPostings();
    const columnBytes = 2 * STRIDE * Math.ceil(nodeCount / STRIDE);
    const isRough = hot > 0 && hot * columnBytes <= COLUMN_SHARE * (workspace.freeBytes - 8 * given.length);
    if (isRough) {
      if (!multiplies) roots.fill(units.reduce((largest, unit) => Math.max(largest, unit), 0));
      this.prepareRoughSums(
        multiplies && isCapped ? undefined : partnerSizes.map((size, node) => size / roots[node]),
      );
    } else this.prepareExactSums();
    const [roughBytes, exactBytes] = [nodeCount <= 2 ** 16 ? 4 : 8, needsDoubles[0] === 1 ? 12 : 8];
    const postingBytes = isRough ? roughBytes : exactBytes;
    const postings = workspace.bytes(postingBytes * given.length + READ_AHEAD_BYTES);
    workspace.write('weighted', { isRough, postingBytes, postings });
    pool.finish({ routine: 'invertWeighted', items: parts, grain: 1 });
    if (isRough) workspace.exports.fillColumns(workspace.bytes(hot * columnBytes).byteOffset, columnBytes);
  }

  /** As `ExactIndex.join`. */
  join(query: Query, countOnly = false): Iterable<Slice> {
    const { nodeCount, sets } = this.graph;
    const { roles } = sets;
    const nodes =
      roles && new Int32Array(nodeCount).map((_, node) => node).filter((node) => roles[node] & QUERY);
    this.probeCount = nodes?.length ?? nodeCount;
    return this.probe(nodes, query, roles !== undefined || isDirected(query), countOnly);
  }

  /** As `ExactIndex.probe`. Without `nodes` it probes all. */
  probe(nodes: Int32Array | undefined, query: Query, bothWays = true, countOnly = false): Iterable<Slice> {
    const { graph } = this;
    const { workspace, pool, nodeCount } = graph;
    // Ties can make an offer of every node.
    graph.reserveOffers(graph.setQuery(query) > 0 ? nodeCount : 0);
    const { mean, asymmetry } = measureOf(query);
    // The sizes have been raised to their powers already.
    if (asymmetry !== 0.5) workspace.write('formula', { product: mean });
    const chosen = nodes ? workspace.share(nodes) : new Int32Array(0);
    workspace.write('weighted', { chosen, bothWays, minOverlap: query.minOverlap ?? 1 });
    return pool.run({ routine: 'probeWeighted', items: nodes?.length ?? nodeCount, grain: 32, countOnly });
  }

  /** Returns how many dimensions are worth a column, and in how many parts the postings are filled. */
  private layOutPostings(): { hot: number; parts: number } {
    const { workspace, nodeCount, sets } = this.graph;
    const dimensionCount = sets.dimensionIds.count;
    const postingStarts = workspace.touched(Int32Array, dimensionCount + 2);
    const leastHot = Math.ceil(nodeCount / HOT_ONE_IN);
    workspace.write('weighted', { dimensionCount, postingStarts, leastHot });
    const hot = workspace.exports.countWeighted();
    const parts = Math.min(workspace.threads, MOST_PARTS);
    const partStarts = workspace.ints(parts + 1).fill(dimensionCount, 1);
    for (let part = 1; part < parts; part++)
      partStarts[part] = lowerBound(
        postingStarts,
        0,
        dimensionCount,
        (postingStarts[dimensionCount + 1] * part) / parts,
      );
    workspace.write('weighted', { partStarts });
    return { hot, parts };
  }

  private prepareExactSums(): void {
    const { workspace, nodeCount, sets } = this.graph;
    // A total that wraps around to 0 lists its node again.
    const room = nodeCount + Math.ceil(sets.members.length / WRAP) + STRIDE;
    workspace.write('weighted', {}, () => ({
      totals: workspace.touched(BigUint64Array, nodeCount),
      candidates: workspace.ints(room),
      candidateTotals: workspace.longs(room),
    }));
    workspace.write('probe', {}, () => ({ roughKeys: this.floats(room), places: workspace.ints(room) }));
  }

  /** Without reaches, all are 1. */
  private prepareRoughSums(given?: Float64Array): void {
    const { workspace, nodeCount, sets, largestSize } = this.graph;
    const reaches = this.share(given ?? new Float64Array(STRIDE).fill(1));
    const common = {
      columns: workspace.allocate(Uint32Array, sets.dimensionIds.count),
      reachMask: given ? -1 : 0,
      reaches: this.floats(reaches.length + STRIDE),
      leastReaches: this.floats((reaches.length >> 2) + STRIDE),
    };
    workspace.write('weighted', common, () => ({
      sums: workspace.touched(Float32Array, nodeCount + STRIDE),
      marks: this.doubles(sets.dimensionIds.count),
      hotMembers: workspace.ints(largestSize),
      candidates: workspace.ints(nodeCount),
      highestKeys: this.doubles(nodeCount),
      needs: this.floats(3 * 4),
    }));
    workspace.exports.roundReaches(reaches.byteOffset, reaches.length);
  }

  private doubles(length: number): Float64Array {
    return this.graph.workspace.allocate(Float64Array, length);
  }

  private floats(length: number): Float32Array {
    return this.graph.workspace.allocate(Float32Array, length);
  }

  private share(values: Float64Array): Float64Array {
    const shared = this.doubles(values.length);
    shared.set(values);
    return shared;
  }
}
