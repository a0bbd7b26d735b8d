/** The index of the exact join: postings for the rare dimensions, bitmaps for the hot ones. */
import { isDirected, type Query } from '../../similarity/query.js';
import { QUERY, TARGET } from '../../similarity/roles.js';
import { ENTRY_CELLS } from '../top-k-list.js';
import { scratchBytes, type KernelGraph } from './kernel-graph.js';
import { ROWS_IN_SLICE, type Slice } from './threads/work-queue.js';

/** A bitmap costs the same however sparse it is. It beats postings once one node in this many has the dimension. */
const HOT_ONE_IN = 200;
const LEAST_HOT_FREQUENCY = 32;
/** Hot dimensions have postings too, if under one node in this many has them and a count for each node fits in the cache. */
const LISTED_ONE_IN = 16;
const MOST_LISTED_NODES = 2 ** 18;
/** Bitmaps and masks together stay under this. */
const HOT_BYTES = 2 ** 30;
/** A batch of probes goes through the bitmaps a block of nodes at a time, so that the block stays in the last cache. */
const BATCH = 512;
const BLOCK_BYTES = 2 ** 22;
const LEAST_BLOCK = 2 ** 14;
/** Offers are sorted into a list once there are this many for each of its places. */
const OFFERS_PER_PLACE = 3;
/** Twins are looked for among this many positions, so that their table stays in the cache. */
const TWIN_GRAIN = 2 ** 14;
/** A flat probe has no more postings than stay in the cache, and reads and writes a few past their end. */
const MOST_FLAT = 2 ** 14;
const OVERRUN = 64;
/** As in the kernel. */
const SHORTLIST = 128;

export class ExactIndex {
  /** Dimension → how many targets have it. */
  readonly frequencies: Int32Array;
  /** The dimensions that have a bitmap, hottest first. */
  readonly hot: readonly number[];
  private bitmaps: Uint8Array = new Uint8Array(0);
  /** How many nodes the latest join probes. */
  probeCount = 0;
  /** Frees the index, and whatever was allocated after it. */
  readonly release: () => void;

  constructor(private readonly graph: KernelGraph) {
    const { workspace, nodeCount, nodeAt, sets } = graph;
    const { roles } = sets;
    this.release = workspace.checkpoint();
    const isTarget = workspace.bytes(nodeCount).fill(1);
    if (roles) nodeAt.forEach((node, position) => (isTarget[position] = roles[node] & TARGET));
    const dimensionCount = sets.dimensionIds.count;
    const partStarts = cutIntoParts(graph);
    const parts = partStarts.length - 1;
    const cursors = workspace.touched(Int32Array, parts * dimensionCount);
    workspace.write('indexing', { isTarget, parts, partStarts, dimensionCount, cursors });
    graph.pool.finish({ routine: 'countParts', items: parts, grain: 1 });
    this.frequencies = workspace.touched(Int32Array, dimensionCount);
    this.hot = this.chooseHot();
    this.layOut();
    graph.pool.finish({ routine: 'touchBitmaps', items: this.hot.length, grain: 64 });
    graph.pool.finish({ routine: 'fillParts', items: parts, grain: 1 });
    graph.pool.finish({ routine: 'listHotPostings', items: this.hot.length, grain: 64 });
    this.allocateScratch();
  }

  /** The whole result: each pair once, or each node's list, best first. With roles, each query's rows. */
  join(query: Query, countOnly = false): Iterable<Slice> {
    const { graph } = this;
    const { roles } = graph.sets;
    const { workspace, nodeAt, positionOf } = graph;
    this.setQuery(query);
    let items = graph.nodeCount;
    if (roles || (isDirected(query) && query.topK === undefined)) {
      // In order of position, so that a batch's probes have like sizes and sweep the same blocks.
      const chosen = workspace.share(
        nodeAt.filter((node) => (roles?.[node] ?? QUERY) & QUERY).map((node) => positionOf[node]),
      );
      workspace.write('batch', { chosen });
      items = chosen.length;
    } else if (query.topK !== undefined) items = this.chooseFirstTwins();
    // Top-k probes of one grain share a guess, so their grains must not depend on the threads.
    const grains = 16 * (query.topK === undefined ? workspace.threads : 8);
    const grain = Math.max(1, Math.min(BATCH, Math.floor(items / grains)));
    const routine = roles || isDirected(query) ? 'probeChosen' : 'probeAll';
    this.probeCount = items;
    return graph.pool.run({ routine, items, grain, countOnly });
  }

  /** The neighbours of some nodes, among all targets. Each row starts with one of `nodes`. */
  probe(nodes: Int32Array, query: Query): Iterable<Slice> {
    const { pool, workspace, positionOf } = this.graph;
    this.setQuery(query);
    workspace.write('batch', { chosen: workspace.share(nodes.map((node) => positionOf[node])) });
    return pool.run({ routine: 'probeChosen', items: nodes.length, grain: 16 });
  }

  /** A bit for each position that has the hot dimension in this slot. */
  bitmapOf(slot: number): Int32Array {
    const { buffer, byteOffset, length } = this.bitmaps;
    const bytes = length / this.hot.length;
    return new Int32Array(buffer, byteOffset + slot * bytes, bytes / 4);
  }

  private setQuery(query: Query): void {
    const { workspace } = this.graph;
    const topK = this.graph.setQuery(query);
    const limit = Math.max(1, Math.min(BATCH, Math.floor(ROWS_IN_SLICE / topK)));
    workspace.write('batch', { limit, nextTwin: new Int32Array(0) }, () => ({
      lists: workspace.ints(ENTRY_CELLS * limit * topK),
    }));
    const offerLimit = OFFERS_PER_PLACE * topK;
    // The offers and the list together hold no node twice.
    this.graph.reserveOffers(Math.min(offerLimit + topK, this.graph.nodeCount) + SHORTLIST);
    workspace.write('probe', { offerLimit });
    if (topK > 0) this.prepareFlatProbes();
  }

  private prepareFlatProbes(): void {
    const { workspace, nodeCount } = this.graph;
    const floats = (length: number) => workspace.allocate(Float32Array, length);
    workspace.write('inverted', { partnerTerms: floats(nodeCount) });
    workspace.exports.findPartnerTerms();
    const room = MOST_FLAT + OVERRUN;
    workspace.write('probe', { flatLimit: MOST_FLAT }, () => ({
      flatPostings: workspace.ints(room),
      flatOverlaps: workspace.ints(room),
      roughKeys: floats(room),
      places: workspace.ints(room),
    }));
  }

  /** Returns how many there are. */
  private chooseFirstTwins(): number {
    const { workspace, nodeCount, pool } = this.graph;
    workspace.write('batch', { chosen: workspace.ints(nodeCount), nextTwin: workspace.ints(nodeCount) });
    const twinBits = 33 - Math.clz32(Math.min(nodeCount | 1, TWIN_GRAIN - 1));
    workspace.write('batch', { twinBits }, () => ({ twinTable: workspace.longs(2 ** twinBits) }));
    pool.finish({ routine: 'linkTwins', items: nodeCount, grain: TWIN_GRAIN });
    return workspace.exports.chooseFirstTwins();
  }

  private chooseHot(): number[] {
    const { frequencies } = this;
    const { workspace, nodeCount, sets } = this.graph;
    const least = Math.max(Math.ceil(nodeCount / HOT_ONE_IN), LEAST_HOT_FREQUENCY);
    const frequent = workspace.ints(Math.floor(sets.members.length / least));
    const count = workspace.exports.sumFrequencies(frequencies.byteOffset, least, frequent.byteOffset);
    // Postings, their starts and the table of twins come out of what is free too.
    const others =
      4 * (sets.members.length + frequencies.length + 4 * nodeCount) +
      workspace.threads * scratchBytes(nodeCount);
    const room = Math.min(HOT_BYTES, Math.max(0.9 * (workspace.freeBytes - others), 0));
    const affordable = 128 * Math.floor(room / (32 * nodeCount + 2 ** 14));
    return Array.from(frequent.subarray(0, count))
      .sort((a, b) => frequencies[b] - frequencies[a])
      .slice(0, affordable);
  }

  private layOut(): void {
    const { frequencies, hot } = this;
    const { workspace, nodeCount } = this.graph;
    const postingStarts = workspace.touched(Int32Array, frequencies.length + 1);
    const hotStarts = workspace.ints(hot.length + 1);
    const mostListed = nodeCount <= MOST_LISTED_NODES ? nodeCount / LISTED_ONE_IN : 0;
    hot.forEach((dimension, slot) => {
      postingStarts[dimension + 1] = ~slot;
      hotStarts[slot + 1] =
        hotStarts[slot] + (frequencies[dimension] < mostListed ? frequencies[dimension] : 0);
    });
    workspace.write('inverted', { postingStarts, hotStarts });
    // A dimension's only target can still share it with a query that is no target.
    const postings = workspace.exports.layOutPostings(frequencies.byteOffset, this.graph.sets.roles ? 1 : 2);
    // An odd number of cache lines, so that the bitmaps of one probe do not compete for the same cache sets.
    const bitmapBytes = 64 * (Math.ceil(nodeCount / 512) | 1);
    const maskWords = 2 * Math.ceil(hot.length / 128);
    workspace.write('inverted', {
      postings: workspace.ints(postings + OVERRUN),
      hotPostings: workspace.ints(hotStarts[hot.length] + OVERRUN),
      bitmaps: (this.bitmaps = workspace.bytes(hot.length * bitmapBytes)),
      bitmapBytes,
      masks: workspace.longs(nodeCount * maskWords),
      maskWords,
      blockLength: Math.max(LEAST_BLOCK, 512 * Math.floor(BLOCK_BYTES / 64 / (hot.length || 1))),
    });
  }

  private allocateScratch(): void {
    const { workspace, nodeCount } = this.graph;
    const padded = nodeCount + SHORTLIST;
    workspace.write('probe', {}, () => ({
      candidates: workspace.ints(padded),
      shortlistOverlaps: workspace.ints(SHORTLIST),
      counts: workspace.touched(Int32Array, padded),
      planes: workspace.bytes(padded),
      blocks: workspace.ints(SHORTLIST),
    }));
    workspace.write('batch', {}, () => ({
      takenBy: workspace.touched(Int32Array, nodeCount),
      taken: workspace.ints(nodeCount + 1),
      positions: workspace.ints(BATCH),
      leastKeys: workspace.allocate(Float64Array, BATCH),
      sweptTo: workspace.ints(BATCH),
      listLengths: workspace.ints(BATCH),
    }));
  }
}

/** One part for each thread, with equal edges, unless the parts' cursors would outnumber the edges. Returns their bounds. */
function cutIntoParts({ workspace, sets, offsets, nodeCount }: KernelGraph): Int32Array {
  const edges = sets.members.length;
  const parts = Math.max(
    1,
    Math.min(
      workspace.threads,
      Math.floor(Math.min(edges / 2, workspace.freeBytes / 64) / sets.dimensionIds.count),
    ) || 1,
  );
  const starts = workspace.ints(parts + 1).fill(nodeCount, 1);
  for (let part = 1, position = 0; part < parts; part++) {
    while (position < nodeCount && offsets[Math.min(position + 256, nodeCount)] < (edges * part) / parts)
      position += 512;
    starts[part] = Math.min(position, nodeCount);
  }
  return starts;
}
