/** Scores result rows from any source against a sample's true neighbours. Only their ids are read. */
import { SIDE_MARKS } from '../../../schemas/ids.js';
import { idText, type IdList } from '../../similarity/ids/id-list.js';
import { IdTable } from '../../similarity/ids/id-table.js';
import { isDirected, type Query } from '../../similarity/query.js';
import { sizeOf, type EdgeColumns, type SetTable } from '../../similarity/sets/columns.js';
import { PairSet } from '../../similarity/sets/pair-set.js';
import { markedIds } from '../../similarity/sides.js';
import { Threshold } from '../../similarity/threshold.js';
import { pairKey } from '../../similarity/weights.js';
import { overlapOf, type Sample } from '../sampling/sample.js';

export interface RowEvaluation {
  readonly rows: number;
  /** Rows that name a node which the graph does not have. */
  readonly unknownRows: number;
  /** Distinct neighbours given for sampled nodes, and how many of them do not belong in the result. */
  readonly checked: number;
  readonly wrong: number;
  /** For each sampled node. */
  readonly found: Int32Array;
}

/** A row is an edge from its node to its neighbour. Unless rows are directed, it counts both ways. */
export function evaluateRows(
  sets: SetTable,
  query: Query,
  sample: Sample,
  result: readonly EdgeColumns[],
): RowEvaluation {
  const { nodes, degrees } = sample;
  const isHit = hitTest(sets, query, sample);
  const places = new Int32Array(sets.nodeIds.count).fill(-1);
  for (const [place, node] of nodes.entries()) places[node] = place;
  const counts = { rows: 0, unknownRows: 0, checked: 0, wrong: 0, found: new Int32Array(nodes.length) };
  const seen = new PairSet();
  const isBothWays = !isDirected(query);

  function check(node: number, neighbor: number): void {
    const place = places[node];
    if (place < 0 || !seen.add(place, neighbor + 1)) return;
    counts.checked++;
    if (node === neighbor || !isHit(place, neighbor)) counts.wrong++;
    else if (counts.found[place] < degrees[place]) counts.found[place]++;
  }

  const last = result.at(-1);
  if (last === undefined) return counts;
  const [nodeOf, neighborOf] = numberings(
    sets.nodeIds,
    query.twoSided
      ? [markedIds(last.nodeIds, SIDE_MARKS.first), markedIds(last.dimensionIds, SIDE_MARKS.against)]
      : [last.nodeIds, last.dimensionIds],
  );
  for (const { nodes: firsts, dimensions: seconds } of result) {
    for (let row = 0; row < firsts.length; row++, counts.rows++) {
      const [node, neighbor] = [nodeOf[firsts[row]], neighborOf[seconds[row]]];
      if (node < 0 || neighbor < 0) {
        counts.unknownRows++;
        continue;
      }
      check(node, neighbor);
      if (isBothWays) check(neighbor, node);
    }
  }
  return counts;
}

/** A neighbour is a hit if it meets the threshold and, in top-k mode, is as similar as the true k-th. */
function hitTest(sets: SetTable, query: Query, { nodes, starts, neighbors, overlaps, wanted }: Sample) {
  const threshold = new Threshold(query);
  return (place: number, neighbor: number): boolean => {
    const [size, neighborSize] = [sizeOf(sets, nodes[place]), sizeOf(sets, neighbor)];
    const overlap = overlapOf(sets, nodes[place], neighbor);
    const keyOf = (other: number, shared: number) =>
      pairKey(threshold.measure, sets, nodes[place], other, shared);
    const isMet = query.weighted
      ? threshold.isMetByKey(keyOf(neighbor, overlap), overlap)
      : threshold.isMet(overlap, size, neighborSize);
    if (!isMet || query.topK === undefined) return isMet;
    const last = starts[place] + wanted[place] - 1;
    return keyOf(neighbor, overlap) >= keyOf(neighbors[last], overlaps[last]);
  };
}

/** For each list, its ids as the graph's node numbers, or -1. CSV output guards some ids with a ' in front. */
function numberings(nodeIds: IdList, lists: readonly IdList[]): Int32Array[] {
  const table = new IdTable();
  for (let node = 0; node < nodeIds.count; node++) table.internFrom(nodeIds, node);
  return lists.map((ids) =>
    new Int32Array(ids.count).map((_, index) => {
      let node = table.internFrom(ids, index);
      if (node >= nodeIds.count)
        node = table.internText(idText(ids, index).replace(/(?<=^\p{Cc}?)'(?=\s*[=+\-@])/u, ''));
      return node < nodeIds.count ? node : -1;
    }),
  );
}
