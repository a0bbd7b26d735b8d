// The top-k probe of a set that has few postings. It lays them end to end, so that no later loop ends where a list
// does, gives each node a rough key, and offers only a few more than k.
import { denominator, sizeTerm } from '../../../../similarity/formula';
import { formula, graph, inverted, probe, query } from '../../../../wasm/layouts';
import { setAt } from '../common/graph';
import { countComparisons } from '../common/rows';
import { barOfBest, justUnder, listAtLeast } from '../simd/selection';
import { offerAll, settleOffers } from './probe';
import { shorten, SHORTLIST } from './shortlist';

const FIRST_STEP = 22;

/** Fills `partnerTerms`. */
export function findPartnerTerms(): void {
  for (let size = 1, position = graph.firstOfSize[1]; position < graph.nodeCount; size++) {
    const term = <f32>(formula.mean > 0 ? sizeTerm(formula, 1, size) : size);
    for (const end = graph.firstOfSize[size + 1]; position < end;) inverted.partnerTerms[position++] = term;
  }
}

export function probeFlatly(): void {
  const length = layOutPostings();
  if (probe.size <= 0xff) count<u8>(length);
  else count<u32>(length);
  findRoughKeys(length);
  const keys = probe.roughKeys;
  const places = probe.places;
  const bar = justUnder(0.99999 * max<f64>(query.leastKey, barOfBest(keys, length, query.topK, places)));
  const kept = listAtLeast(keys, length, max(bar, f32.MIN_NORMAL_VALUE), places);
  const shortlist = probe.candidates;
  const overlaps = probe.shortlistOverlaps;
  // Ties can be many. The first ones then rule most others out.
  for (
    let start = 0, step = min(query.topK + FIRST_STEP, SHORTLIST);
    start < kept;
    start += step, step = SHORTLIST
  ) {
    const taken = min(step, kept - start);
    for (let at = 0; at < taken; at++) {
      shortlist[at] = probe.flatPostings[places[start + at]];
      overlaps[at] = probe.flatOverlaps[places[start + at]];
    }
    offerAll(shortlist, overlaps, start === 0 ? taken : shorten(shortlist, taken, 0, 1));
  }
  settleOffers();
}

/** Returns their number, in whole vectors. */
function layOutPostings(): i32 {
  const dimensions = setAt(probe.position);
  const first = probe.flatPostings.addressOf(0);
  let end = first;
  for (let member = 0, size = probe.size; member < size; member++)
    end = append(inverted.postingStarts.from(dimensions[member]), inverted.postings, end);
  for (let word = 0; probe.hotCount > 0 && word < inverted.maskWords; word++) {
    for (let bits = probe.mask[word]; bits !== 0; bits &= bits - 1)
      end = append(inverted.hotStarts.from(64 * word + <i32>ctz(bits)), inverted.hotPostings, end);
  }
  v128.store(end, i32x4.splat(probe.position));
  return (((<i32>(end - first)) >> 2) + 3) & -4;
}

/** It copies 32 at a time, past the end of the list. */
// @inline
function append(starts: Ints, lists: Ints, to: usize): usize {
  let from = lists.addressOf(starts[0]);
  const end = to + (lists.addressOf(starts[1]) - from);
  do {
    copySixteen(from, to);
    copySixteen(from + 64, to + 64);
    from += 128;
    to += 128;
  } while (to < end);
  return end;
}

// @inline
function copySixteen(from: usize, to: usize): void {
  v128.store(to, v128.load(from, 0), 0);
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
}

/** A node's first posting gets its overlap, and its others 0. */
function count<Count>(length: i32): void {
  const counts = changetype<Column<Count>>(probe.counts);
  const others = probe.flatPostings;
  const overlaps = probe.flatOverlaps;
  for (let at = others.addressOf(0), end = others.addressOf(length); at < end; at += 16) {
    const a = load<i32>(at, 0);
    const b = load<i32>(at, 4);
    const c = load<i32>(at, 8);
    const d = load<i32>(at, 12);
    counts[a]++;
    counts[b]++;
    counts[c]++;
    counts[d]++;
  }
  counts[probe.position] = 0;
  const terms = inverted.partnerTerms;
  for (
    let at = others.addressOf(0),
      end = others.addressOf(length),
      to = overlaps.addressOf(0),
      keys = probe.roughKeys.addressOf(0);
    at < end;
    at += 16, to += 16, keys += 16
  ) {
    const a = load<i32>(at, 0);
    const b = load<i32>(at, 4);
    const c = load<i32>(at, 8);
    const d = load<i32>(at, 12);
    store<i32>(to, take<Count>(counts, a), 0);
    store<i32>(to, take<Count>(counts, b), 4);
    store<i32>(to, take<Count>(counts, c), 8);
    store<i32>(to, take<Count>(counts, d), 12);
    let four = v128.load32_zero(terms.addressOf(a));
    four = v128.load32_lane(terms.addressOf(b), four, 1);
    four = v128.load32_lane(terms.addressOf(c), four, 2);
    v128.store(keys, v128.load32_lane(terms.addressOf(d), four, 3));
  }
}

// @inline
function take<Count>(counts: Column<Count>, position: i32): i32 {
  const count = <i32>counts[position];
  counts[position] = 0;
  return count;
}

/** From the partners' terms. For one probe, every measure's denominator is linear in that term, up to a cap. */
function findRoughKeys(length: i32): void {
  const size = <f64>probe.size;
  const isMean = formula.mean > 0;
  const base = isMean ? formula.shrink : denominator(formula, 0, size, 0);
  const rise = isMean ? sizeTerm(formula, size, 1) / formula.mean : denominator(formula, 0, size, 1) - base;
  const floor = f32x4.splat(<f32>(base / formula.scale));
  const slope = f32x4.splat(<f32>(rise / formula.scale));
  const shared = f32x4.splat(<f32>(formula.shared / formula.scale));
  const cap = f32x4.splat(formula.least > 0 ? <f32>size : Infinity);
  const most = f32x4.splat(formula.power === 2 ? Infinity : 1);
  const least = i32x4.splat(max(<i32>formula.minOverlap, 1) - 1);
  const overlaps = probe.flatOverlaps;
  const keys = probe.roughKeys;
  let met = 0;
  for (let at = 0; at < length; at += 4) {
    const whole = v128.load(overlaps.addressOf(at));
    met += popcnt(i32x4.bitmask(i32x4.neg(whole)));
    const overlap = f32x4.convert_i32x4_s(whole);
    const term = f32x4.mul(slope, f32x4.pmin(v128.load(keys.addressOf(at)), cap));
    const below = f32x4.sub(f32x4.add(floor, term), f32x4.mul(shared, overlap));
    const key = f32x4.div(f32x4.mul(overlap, f32x4.pmin(overlap, most)), below);
    v128.store(keys.addressOf(at), v128.and(key, i32x4.gt_s(whole, least)));
  }
  countComparisons(met);
}
