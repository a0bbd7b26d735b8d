import type { SetTable } from './columns.js';
import { keepEdges } from './set-table.js';

/** The edges whose time is less than `windowMs` before the clock, which is the highest time in the table. */
export function withinWindow(sets: SetTable, windowMs: number): SetTable {
  const { times, members } = sets;
  if (members.length === 0) return sets;
  if (times === undefined) throw new Error('a window needs a graph with times');
  let clock = -Infinity;
  for (let edge = 0; edge < times.length; edge++) clock = Math.max(clock, times[edge]);
  return keepEdges(sets, (edge) => clock - times[edge] < windowMs);
}
