/**
 * WHIMP (Sharma, Seshadhri and Goel, WWW 2017), run in one process and counting what its rounds would shuffle.
 * Every node gets a SimHash sketch, which is sent to each of its dimensions. A dimension samples wedges, pairs of its
 * nodes, so that a pair is drawn in proportion to its cosine. It emits those whose sketches look similar enough.
 */
import { mix } from '../../pipeline/similarity/ids/hash.js';
import { type SetTable, sizeOf } from '../../pipeline/similarity/sets/columns.js';

export interface WhimpSetting {
  /** A multiple of 32. */
  readonly sketchBits: number;
  /** Wedges drawn for a pair of cosine 1, from either end. */
  readonly oversampling: number;
  /** The least estimated cosine that is emitted. Each of these is evaluated. */
  readonly cutoffs: readonly number[];
  readonly threshold: number;
  readonly partitions: number;
}

export interface WhimpResult {
  readonly cutoff: number;
  readonly recall: number;
  readonly precision: number;
  /** With a sketch for each edge, as published, and with one for each partition that needs it. */
  readonly bytes: number;
  readonly combinedBytes: number;
}

const ID_BYTES = 4;
const PAIR_BYTES = 12;
/** How far apart two dimensions' windows start. */
const STEP = 32;

export function whimp(sets: SetTable, setting: WhimpSetting): WhimpResult[] {
  const { sketchBits, oversampling, cutoffs, threshold, partitions } = setting;
  const { offsets, members } = sets;
  const nodeCount = sets.nodeIds.count;
  const random = uniform();
  const sketches = simHashes(sets, sketchBits, random);
  const holders = holdersOf(sets);
  const tallies = cutoffs.map((cutoff) => ({ cutoff, emitted: 0, pairs: 0, found: 0 }));
  // By the other node: its overlap, and its estimate once it is drawn.
  const overlaps = new Int32Array(nodeCount);
  const estimates = new Float64Array(nodeCount).fill(NaN);
  let similar = 0;

  // The wedges are grouped by their smaller node, which lets each pair's sketches be compared once.
  for (let node = 0; node < nodeCount; node++) {
    const met: number[] = [];
    for (let edge = offsets[node]; edge < offsets[node + 1]; edge++) {
      for (const other of holders[members[edge]]) {
        if (other <= node) continue;
        if (overlaps[other]++ === 0) met.push(other);
        // The draws of one wedge, from both ends, are a Poisson count. A dimension emits a pair once.
        const expectedDraws = (2 * oversampling) / Math.sqrt(sizeOf(sets, node) * sizeOf(sets, other));
        if (random() < Math.exp(-expectedDraws)) continue;
        if (Number.isNaN(estimates[other]))
          estimates[other] = estimateCosine(sketches, sketchBits, node, other);
        for (const tally of tallies) if (estimates[other] >= tally.cutoff) tally.emitted++;
      }
    }
    for (const other of met) {
      const isSimilar = overlaps[other] / Math.sqrt(sizeOf(sets, node) * sizeOf(sets, other)) >= threshold;
      similar += Number(isSimilar);
      for (const tally of tallies) {
        if (!(estimates[other] >= tally.cutoff)) continue;
        tally.pairs++;
        tally.found += Number(isSimilar);
      }
      [overlaps[other], estimates[other]] = [0, NaN];
    }
  }

  let placements = 0;
  for (let node = 0; node < nodeCount; node++)
    placements += new Set(members.slice(offsets[node], offsets[node + 1]).map((id) => mix(id) % partitions))
      .size;
  return tallies.map(({ cutoff, emitted, pairs, found }) => {
    const withSketches = (count: number) =>
      count * (sketchBits / 8) + 2 * ID_BYTES * members.length + PAIR_BYTES * emitted;
    return {
      cutoff,
      recall: found / similar,
      precision: found / pairs,
      bytes: withSketches(members.length),
      combinedBytes: withSketches(placements),
    };
  });
}

function uniform(): () => number {
  let drawn = 0;
  return () => (mix(++drawn) + 0.5) / 2 ** 32;
}

function holdersOf({ nodeIds, dimensionIds, offsets, members }: SetTable): number[][] {
  const holders = Array.from({ length: dimensionIds.count }, (): number[] => []);
  for (let node = 0; node < nodeIds.count; node++)
    for (let edge = offsets[node]; edge < offsets[node + 1]; edge++) holders[members[edge]].push(node);
  return holders;
}

/** A dimension's random direction is its own window on one long row of normal values. */
function simHashes(
  { nodeIds, dimensionIds, offsets, members }: SetTable,
  bits: number,
  random: () => number,
): Int32Array {
  const normals = new Float32Array(STEP * dimensionIds.count + bits).map(
    () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random()),
  );
  const sketches = new Int32Array((nodeIds.count * bits) / 32);
  const sums = new Float32Array(bits);
  for (let node = 0; node < nodeIds.count; node++) {
    sums.fill(0);
    for (let edge = offsets[node]; edge < offsets[node + 1]; edge++) {
      for (let bit = 0, at = STEP * members[edge]; bit < bits; bit++) sums[bit] += normals[at++];
    }
    for (let bit = 0; bit < bits; bit++)
      sketches[(node * bits) / 32 + (bit >> 5)] |= Number(sums[bit] > 0) << bit;
  }
  return sketches;
}

function estimateCosine(sketches: Int32Array, bits: number, node: number, other: number): number {
  const words = bits / 32;
  let apart = 0;
  for (let word = 0; word < words; word++) {
    let ones = sketches[node * words + word] ^ sketches[other * words + word];
    ones -= (ones >>> 1) & 0x55555555;
    ones = (ones & 0x33333333) + ((ones >>> 2) & 0x33333333);
    apart += Math.imul((ones + (ones >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return Math.cos((Math.PI * apart) / bits);
}
