import { SIDE_MARKS } from '../../../schemas/ids.js';
import { findSorted } from '../ids/id-order.js';
import { takesPart, type Query } from '../query.js';
import { QUERY, TARGET } from '../roles.js';
import { rolesOfSide } from '../sides.js';
import { sizeOf, type SetTable } from './columns.js';
import { keepNodes } from './keep.js';
import { withinWindow } from './window.js';

/** From the graph that was read to the one that is joined. */

export const WEIGHTINGS = ['idf', 'bm25'] as const;
const BM25 = { saturation: 1.2, lengthShare: 0.75 };

export interface Shaping {
  /** In milliseconds. */
  readonly window?: number;
  readonly weighting?: (typeof WEIGHTINGS)[number];
}

/** What is so whatever the query's limits on degrees: which edges count, and what they weigh. */
export function withValues(all: SetTable, query: Query, { window, weighting }: Shaping): SetTable {
  const sets = withinWindow(all, window);
  if (!query.weighted) return sets;
  const weights = sets.weights ?? new Float64Array(sets.members.length).fill(1);
  return { ...sets, weights: weighting === undefined ? weights : reweighed(sets, weights, weighting) };
}

/** The nodes that take part, with their roles if those differ. `only` are those that get their neighbours. */
export function takingPart(all: SetTable, query: Query, only?: ReadonlySet<string>): SetTable {
  const sets =
    (query.minDegree ?? query.maxDegree) === undefined
      ? all
      : keepNodes(all, (node) => takesPart(query, sizeOf(all, node)));
  if (!query.twoSided && only === undefined) return sets;
  const { bytes, offsets, count } = sets.nodeIds;
  const roles = new Uint8Array(count).map((_, node) =>
    query.twoSided ? rolesOfSide(bytes[offsets[node]]) : QUERY | TARGET,
  );
  if (only === undefined) return { ...sets, roles };
  const chosen = new Uint8Array(count);
  for (const id of only) chosen[findFirstSide(sets, query, id)] = QUERY;
  return { ...sets, roles: roles.map((role, node) => role & (TARGET | chosen[node])) };
}

export function warnOfUnknown(
  only: ReadonlySet<string>,
  sets: SetTable,
  query: Query,
  warn: (warning: string) => void,
): void {
  const unknown = [...only].filter((id) => findFirstSide(sets, query, id) < 0);
  if (unknown.length > 0)
    warn(
      `the graph lacks ${unknown.length} of the ${only.size} chosen nodes, such as ${JSON.stringify(unknown[0].slice(0, 40))}`,
    );
}

/** Its number, or -1. */
function findFirstSide({ nodeIds }: SetTable, { twoSided }: Query, id: string): number {
  return findSorted(nodeIds, twoSided ? SIDE_MARKS.first + id : id);
}

function reweighed(sets: SetTable, weights: Float64Array, weighting: Shaping['weighting']): Float64Array {
  const { members, offsets, nodeIds, dimensionIds } = sets;
  const frequencies = new Int32Array(dimensionIds.count);
  for (let at = 0; at < members.length; at++) frequencies[members[at]]++;
  const rarities = Float64Array.from(frequencies, (frequency) => Math.log(1 + nodeIds.count / frequency));
  const meanLength = weights.reduce((sum, weight) => sum + weight, 0) / nodeIds.count;
  const { saturation, lengthShare } = BM25;
  const result = new Float64Array(weights.length);
  for (let node = 0; node < nodeIds.count; node++) {
    let length = 0;
    for (let at = offsets[node]; at < offsets[node + 1]; at++) length += weights[at];
    const damping = saturation * (1 - lengthShare + (lengthShare * length) / meanLength);
    for (let at = offsets[node]; at < offsets[node + 1]; at++) {
      const weight =
        weighting === 'bm25' ? (weights[at] * (saturation + 1)) / (weights[at] + damping) : weights[at];
      result[at] = weight * rarities[members[at]];
    }
  }
  return result;
}
