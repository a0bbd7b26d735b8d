// Fills and reads the summaries of the nodes.
import { buckets, graph, NodeSummary, output, query } from '../../../../wasm/layouts';
import { setAt, sizeAt } from '../common/graph';
import { overlapOf } from '../common/overlap';

const QUERY = 1;
const OUT_OF_REACH: f64 = 2;

export function summaryAt(position: i32): NodeSummary {
  return changetype<NodeSummary>(buckets.summaries.addressOf(0) + <usize>position * offsetof<NodeSummary>());
}

export function summaryOf(survivor: u64): NodeSummary {
  return summaryAt(<i32>survivor);
}

export function binOf(dimension: i32, bits: i32): i32 {
  return (dimension * 0x9e3779b1) >>> (32 - bits);
}

export function writeSummaries(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    const summary = summaryAt(next);
    summary.kthKeyBits = reinterpret<u64>(query.leastKey);
    summary.kthNode = i32.MAX_VALUE;
    summary.node = graph.nodeAt[next];
    if (query.topK > 0 && graph.roles.addressOf(0) !== 0 && (graph.roles[summary.node] & QUERY) === 0)
      summary.kthKeyBits = reinterpret<u64>(OUT_OF_REACH);
    summary.size = sizeAt(next);
    summary.dimensions = setAt(next);
    const sketch = changetype<Longs>(summary);
    for (let at = 0; buckets.withSketches && at < summary.size; at++) {
      const bin = binOf(summary.dimensions[at], 8);
      sketch[bin >> 6] |= (<u64>1) << bin;
    }
  }
  return end;
}

/** Brings the survivors' summaries into the cache together, so that the misses overlap. */
export function fetchSummaries(survivors: Longs, count: i32): void {
  let sum = 0;
  for (let at = 0; at < count; at++) sum += summaryOf(survivors[at]).size;
  output.readAhead = sum;
}

/** The same for the two ends of their sets. */
export function fetchSets(survivors: Longs, count: i32): void {
  fetchSummaries(survivors, count);
  let sum = 0;
  for (let at = 0; at < count; at++) {
    const summary = summaryOf(survivors[at]);
    sum += summary.dimensions[0] + summary.dimensions[summary.size - 1];
  }
  output.readAhead = sum;
}

export function overlapOfSummaries(a: NodeSummary, b: NodeSummary): i32 {
  return overlapOf(a.dimensions, a.size, b.dimensions, b.size);
}

// The node is written first and read last, so a reader may get a stale k-th best but never one too high.
export function raiseKthBest(position: i32, key: f64, node: i32): void {
  const summary = changetype<usize>(summaryAt(position));
  atomic.store<i32>(summary, node, offsetof<NodeSummary>('kthNode'));
  atomic.store<u64>(summary, reinterpret<u64>(key), offsetof<NodeSummary>('kthKeyBits'));
}

export function kthKeyOf(summary: NodeSummary): f64 {
  return reinterpret<f64>(atomic.load<u64>(changetype<usize>(summary), offsetof<NodeSummary>('kthKeyBits')));
}

export function kthNodeOf(summary: NodeSummary): i32 {
  return atomic.load<i32>(changetype<usize>(summary), offsetof<NodeSummary>('kthNode'));
}
