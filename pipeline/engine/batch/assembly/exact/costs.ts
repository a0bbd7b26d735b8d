// Picks the cheapest way to probe a set, from what each would touch. The prices are in nanoseconds.
import { graph, inverted, output, probe, query, subsets } from '../../../../wasm/layouts';
import { setAt, sizeAt } from '../common/graph';
import { overlapNeeded } from '../common/ranking';
import { bitmapsLookedAt } from '../simd/bit-slices';
import { LANES } from '../simd/vectors';
import { endOfPartners, firstPartner } from './probe';

export enum Method {
  sparse,
  flat,
  denseByPostings,
  denseByBitmaps,
}

const SPARSE_POSTING = 3.0;
const MASK_LOOKUP = 1.5;
const DENSE_POSTING = 0.8;
/** For each vector of nodes: a sweep, a scan of one-byte counts, transposing planes, and one bitmap in any of them. */
const SWEEP = 3.0;
const SCAN = 4.0;
const TRANSPOSITION = 25.0;
const BITMAP = 0.6;
/** A sweep finds its hits one at a time, several for each place in the list. */
const SWEPT_PLACE = 30.0;
const DENSE_START = 300.0;
const FLAT_POSTING = 2.0;
/** What the other ways spend on raising the k-th best step by step, beside a flat probe. */
const RISING_START = 500.0;
const RISING_PLACE = 30.0;

/** It also sets `probe.hotCount`. */
export function chooseMethod(guess: f64): Method {
  const dimensions = setAt(probe.position);
  const starts = inverted.postingStarts;
  const lists = inverted.postings;
  let postings: i64 = 0;
  // WebAssembly has no prefetch, so the head of each list is read ahead and thrown away.
  let heads = 0;
  for (let at = 0, size = probe.size; at < size; at++) {
    const start = starts[dimensions[at]];
    postings += starts[dimensions[at] + 1] - start;
    heads |= lists[start];
  }
  output.readAhead = heads;
  let hot = 0;
  for (let word = 0; word < inverted.maskWords; word++) hot += <i32>popcnt(probe.mask[word]);
  probe.hotCount = hot;
  if (graph.nodeCount <= LANES || probe.position < subsets.keyedEnd) return Method.sparse;
  const listedHot = hot > 0 ? hotPostings() : 0;
  const all = <f64>postings + listedHot;
  const flat =
    query.topK > 0 && all <= probe.flatLimit
      ? all * FLAT_POSTING - RISING_START - RISING_PLACE * query.topK
      : Infinity;
  if (flat < 0) return Method.flat;

  const partners = <f64>max(endOfPartners() - firstPartner(), 0);
  const vectors = partners / LANES;
  const share = partners / graph.nodeCount;
  const rare = share * <f64>postings;
  const needed =
    hot > 0 && partners > 0
      ? overlapNeeded(max(guess, probe.kthKey), probe.size, sizeAt(firstPartner()))
      : hot + 1;
  const sweeps = needed <= hot;
  const sparse =
    rare * (SPARSE_POSTING + MASK_LOOKUP * min(min(hot, inverted.maskWords / 2), max(hot - needed, 0) + 2)) +
    (sweeps
      ? vectors * (SWEEP + BITMAP * bitmapsLookedAt(hot, needed)) + SWEPT_PLACE * query.topK * min(hot, 4)
      : 0);
  const dense = DENSE_START + rare * DENSE_POSTING + vectors * SCAN * (probe.size > 0xff ? 2 : 1);
  const byBitmaps = vectors * (TRANSPOSITION + BITMAP * max(hot, 8));
  const byPostings = share > 0 ? share * listedHot * DENSE_POSTING : 0;
  const densely = dense + min(byBitmaps, byPostings);
  if (flat < min(sparse, densely)) return Method.flat;
  if (sparse <= densely) return Method.sparse;
  return byPostings <= byBitmaps ? Method.denseByPostings : Method.denseByBitmaps;
}

/** Infinite if one of the probe's hot dimensions has none. */
function hotPostings(): f64 {
  let sum: f64 = 0;
  for (let word = 0; word < inverted.maskWords; word++) {
    for (let bits = probe.mask[word]; bits !== 0; bits &= bits - 1) {
      const starts = inverted.hotStarts.from(64 * word + <i32>ctz(bits));
      if (starts[0] === starts[1]) return Infinity;
      sum += starts[1] - starts[0];
    }
  }
  return sum;
}
