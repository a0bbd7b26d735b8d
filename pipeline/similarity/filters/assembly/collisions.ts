// Runs the filter on sampled pairs alone, to find the first iteration in which each shares a repetition.
import { sample } from '../../../wasm/layouts';
import { listRepetitions, startIteration } from './filter';

export function findCollisions(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    for (
      let iteration = sample.firstIteration;
      iteration < sample.endIteration && sample.stillWanted[next] > 0;
      iteration++
    ) {
      collideIn(iteration, next);
    }
  }
  return end;
}

function collideIn(iteration: i32, node: i32): void {
  startIteration(iteration);
  const count = list(node);
  if (count === 0) return;
  const mask = (1 << (33 - clz(count))) - 1;
  for (let slot = 0; slot <= mask; slot++) sample.held[slot] = 0;
  for (let at = 0; at < count; at++) sample.held[slotOf(sample.listed[at], mask)] = sample.listed[at] + 1;
  for (let pair = sample.pairStarts[node]; pair < sample.pairStarts[node + 1]; pair++) {
    if (sample.collidesAfter[pair] > 0 || !sharesRepetition(sample.partners[pair], mask)) continue;
    sample.collidesAfter[pair] = iteration + 1;
    sample.stillWanted[node] -= 1;
  }
}

function sharesRepetition(set: i32, mask: i32): bool {
  for (let at = list(set) - 1; at >= 0; at--)
    if (sample.held[slotOf(sample.listed[at], mask)] !== 0) return true;
  return false;
}

/** A set with more repetitions than there is room for counts as having none, which can only understate recall. */
function list(set: i32): i32 {
  const start = sample.offsets[set];
  const count = listRepetitions(
    sample.hashes.from(start),
    sample.offsets[set + 1] - start,
    sample.listed,
    sample.listedRoom,
  );
  return count > <f64>sample.listedRoom ? 0 : <i32>count;
}

function slotOf(repetition: u64, mask: i32): i32 {
  let slot = (<i32>((repetition * 0x9e3779b97f4a7c15) >> 37)) & mask;
  while (sample.held[slot] !== 0 && sample.held[slot] !== repetition + 1) slot = (slot + 1) & mask;
  return slot;
}
