// A wave is a few lanes of survivors. A lane is one iteration, or one share of its keys, and one thread fills it.
// A survivor is a word: its bucket's key above its position.
import {
  hasSoleRepetition,
  keyOf,
  listRepetitions,
  soleRepetition,
  startIteration,
} from '../../../similarity/filters/assembly/filter';
import { Column, Doubles, Ints, Longs, unbound } from '../../../wasm/assembly/arrays';
import { members, nodeCount, offsets } from './graph';

export let dimensionHashes = unbound<Ints>();
/** Parallel to `members`, so that an iteration reads straight through them. */
export let memberHashes = unbound<Ints>();
/** Position → whether an earlier round has paired it. */
export let retired = unbound<Column<bool>>();

export let survivors = unbound<Longs>();
export let laneCapacity: i32;
export let laneLengths = unbound<Ints>();
/** The capacity that each lane asks for. If it is above `laneCapacity`, the lane is not usable. */
export let laneDemands = unbound<Doubles>();
export let firstLane: i32;
export let lanesPerIteration: i32;

export function hashMembers(next: i32, end: i32): i32 {
  for (; next < end; next++) memberHashes[next] = dimensionHashes[members[next]];
  return end;
}

export function laneAt(lane: i32): Longs {
  return survivors.from(lane * laneCapacity);
}

export function fillLanes(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    startIteration((firstLane + next) / lanesPerIteration);
    laneLengths[next] = 0;
    laneDemands[next] = 0;
    const oneEach = hasSoleRepetition() && lanesPerIteration === 1 && laneCapacity >= nodeCount;
    for (let from = 0; from < nodeCount; from += STRETCH) {
      if (oneEach) fillOneEach(next, from, min(from + STRETCH, nodeCount));
      else fill(next, from, min(from + STRETCH, nodeCount));
    }
  }
  return end;
}

/** The engine swaps in optimised code only between calls, so calls are kept short. */
const STRETCH = 4096;

function fill(lane: i32, from: i32, to: i32): void {
  const out = laneAt(lane);
  const shares = <u64>lanesPerIteration;
  const share = <u64>((firstLane + lane) % lanesPerIteration);
  let length = laneLengths[lane];
  let missed: f64 = 0;
  for (let position = from; position < to; position++) {
    if (retired[position]) continue;
    const start = offsets[position];
    const room = laneCapacity - length;
    const count = listRepetitions(
      memberHashes.from(start),
      offsets[position + 1] - start,
      out.from(length),
      room,
    );
    if (count > <f64>room) {
      missed += count / <f64>shares;
      laneDemands[lane] = max(laneDemands[lane], <f64>length + count);
      continue;
    }
    for (let at = length, last = length + <i32>count; at < last; at++) {
      const key = <u64>keyOf(out[at]);
      out[length] = (key << 32) | (<u64>position);
      length += i32((key * shares) >> 32 === share);
    }
  }
  laneLengths[lane] = length;
  laneDemands[lane] += missed;
}

/** `fill` for the commonest setting, in which there is nothing to list and no lane can overflow. */
function fillOneEach(lane: i32, from: i32, to: i32): void {
  const out = laneAt(lane);
  let length = laneLengths[lane];
  for (let position = from; position < to; position++) {
    if (retired[position]) continue;
    const start = offsets[position];
    const key = <u64>keyOf(soleRepetition(memberHashes.from(start), offsets[position + 1] - start));
    out[length++] = (key << 32) | (<u64>position);
  }
  laneLengths[lane] = length;
}
