// Fills the buffer with survivors, a segment at a time.
import {
  hasSoleRepetition,
  keyOf,
  listRepetitions,
  soleRepetition,
  startIteration,
} from '../../../../similarity/filters/assembly/filter';
import { buffer, graph } from '../../../../wasm/layouts';
import { setAt, sizeAt } from '../common/graph';

export function hashMembers(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    const dimensions = setAt(next);
    const hashes = buffer.memberHashes.from(graph.offsets[next]);
    for (let at = 0, size = sizeAt(next); at < size; at++)
      hashes[at] = buffer.dimensionHashes[dimensions[at]];
  }
  return end;
}

export function segmentAt(segment: i32): Longs {
  return buffer.survivors.from(segment * buffer.segmentCapacity);
}

export function fillSegments(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    startIteration((buffer.firstSegment + next) / buffer.segmentsPerIteration);
    buffer.segmentLengths[next] = 0;
    buffer.segmentDemands[next] = 0;
    const oneEach =
      hasSoleRepetition() && buffer.segmentsPerIteration === 1 && buffer.segmentCapacity >= graph.nodeCount;
    for (let from = 0; from < graph.nodeCount; from += STRETCH) {
      if (oneEach) fillOneEach(next, from, min(from + STRETCH, graph.nodeCount));
      else fill(next, from, min(from + STRETCH, graph.nodeCount));
    }
  }
  return end;
}

/** The engine swaps in optimised code only between calls, so calls are kept short. */
const STRETCH = 4096;

function fill(segment: i32, from: i32, to: i32): void {
  const out = segmentAt(segment);
  const shares = <u64>buffer.segmentsPerIteration;
  const share = <u64>((buffer.firstSegment + segment) % buffer.segmentsPerIteration);
  let length = buffer.segmentLengths[segment];
  let missed: f64 = 0;
  for (let position = from; position < to; position++) {
    if (buffer.retired[position]) continue;
    const start = graph.offsets[position];
    const room = buffer.segmentCapacity - length;
    const count = listRepetitions(
      buffer.memberHashes.from(start),
      graph.offsets[position + 1] - start,
      out.from(length),
      room,
    );
    if (count > <f64>room) {
      missed += count / <f64>shares;
      buffer.segmentDemands[segment] = max(buffer.segmentDemands[segment], <f64>length + count);
      continue;
    }
    for (let at = length, last = length + <i32>count; at < last; at++) {
      const key = <u64>keyOf(out[at]);
      out[length] = (key << 32) | (<u64>position);
      length += i32((key * shares) >> 32 === share);
    }
  }
  buffer.segmentLengths[segment] = length;
  buffer.segmentDemands[segment] += missed;
}

/** `fill` for the commonest setting, in which there is nothing to list and no segment can overflow. */
function fillOneEach(segment: i32, from: i32, to: i32): void {
  const out = segmentAt(segment);
  let length = buffer.segmentLengths[segment];
  for (let position = from; position < to; position++) {
    if (buffer.retired[position]) continue;
    const start = graph.offsets[position];
    const key = <u64>(
      keyOf(soleRepetition(buffer.memberHashes.from(start), graph.offsets[position + 1] - start))
    );
    out[length++] = (key << 32) | (<u64>position);
  }
  buffer.segmentLengths[segment] = length;
}
