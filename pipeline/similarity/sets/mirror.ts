import type { CheckedChange } from '../../../schemas/records.js';

/** In an undirected graph: a change, with all that it does to the edges' other ends. */
export function mirrored(change: CheckedChange): CheckedChange[] {
  const { time } = change;
  if (change.op === 'delete-dimension') return [change, { op: 'delete', node: change.dimension, time }];
  const { node, weights } = change;
  if (change.op !== 'set' && change.op !== 'delete')
    return [change, { ...change, node: change.dimension, dimension: node }];
  const others = change.op === 'set' ? change.dimensions : [];
  return [
    { op: 'delete-dimension', dimension: node, time },
    change,
    ...others.map(
      (other, at) =>
        ({ op: 'add', node: other, dimension: node, weights: weights && [weights[at]] }) as const,
    ),
  ];
}
