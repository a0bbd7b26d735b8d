import { OptionError } from '../../../schemas/errors.js';
import type { SetTable } from './columns.js';
import { keepEdges } from './keep.js';

/** The edges whose time is less than `windowMs` before the clock, which is the highest time in the table. */
export function withinWindow(sets: SetTable, windowMs: number | undefined): SetTable {
  const { times, members } = sets;
  if (members.length === 0 || windowMs === undefined) return sets;
  if (times === undefined) throw new OptionError('timeColumn', 'is needed for a window');
  let clock = -Infinity;
  for (let edge = 0; edge < times.length; edge++) clock = Math.max(clock, times[edge]);
  return keepEdges(sets, (edge) => clock - times[edge] < windowMs);
}

/** Times serve nothing else, so without a window they would be read in vain. */
export function checkTimeColumn({ timeColumn, window }: { timeColumn?: unknown; window?: unknown }): void {
  if (timeColumn !== undefined && window === undefined) throw new OptionError('timeColumn', 'needs a window');
}
