import { decodeNeighbors, isEmptyList } from '../../../schemas/codecs/neighbor-list.js';
import type { PartialList, PartialPair } from '../../../schemas/records.js';
import { listCodec } from '../../codecs/states.js';
import type { ColumnarContext, TaskContext } from '../../dataflow/stage.js';
import { StaleScores } from './stale-scores.js';

/** `--score-tolerance`. Each function returns a test of whether a change is to be published, and remembers what was. */

const STORE = 'published';

function hasDrifted(published: number, score: number, tolerance: number): boolean {
  return Math.abs(score - published) > tolerance * published;
}

/** It keeps only the scores that are out of date. Any other is the row's `previous`. */
export function rowTolerance(tolerance: number, context: ColumnarContext): (row: PartialPair) => boolean {
  if (tolerance === 0) return () => true;
  const store = new StaleScores(context, STORE);
  return (row) => {
    const stale = store.get(row);
    const published = stale ?? row.previous;
    const isDue = row.previous === 0 || hasDrifted(published, row.score, tolerance);
    if (isDue || published === row.score) store.delete(row);
    else if (stale === undefined) store.add(row, published);
    return isDue;
  };
}

/** A list is rewritten whole, with all its scores current, as soon as any of its rows is due. */
export function listTolerance(tolerance: number, context: TaskContext): (list: PartialList) => boolean {
  if (tolerance === 0) return () => true;
  const store = context.store({ name: STORE, codec: listCodec });
  return ({ node, neighbors }) => {
    const published = store.get(node);
    if (published !== undefined && isNear(Buffer.from(published, 'latin1'), neighbors, tolerance))
      return false;
    if (isEmptyList(neighbors)) store.delete(node);
    else store.set(node, neighbors.toString('latin1'));
    return true;
  };
}

function isNear(published: Buffer, current: Buffer, tolerance: number): boolean {
  if (published.length !== current.length) return false;
  const [old, now] = [decodeNeighbors(published), decodeNeighbors(current)];
  // Most neighbours keep their places.
  return (
    old.length === now.length &&
    now.every(({ neighbor, score, overlap }, rank) => {
      const was =
        old[rank].neighbor === neighbor ? old[rank] : old.find((entry) => entry.neighbor === neighbor);
      return was?.overlap === overlap && !hasDrifted(was.score, score, tolerance);
    })
  );
}
