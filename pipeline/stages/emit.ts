/** Turns the partitions' claims into one result: a pair lives while any claims it, and top-k lists are merged. */
import type { Claims } from '../../schemas/records.js';
import type { Scan, ScanContext, Stage } from '../dataflow/stage.js';
import type { Job } from '../job.js';
import { keepRows, ROW_WIDTH, type RowBlock } from '../similarity/sets/columns.js';
import { PairSet } from '../similarity/sets/pair-set.js';
import { countInRound } from './counting.js';
import { EmitListsTask } from './emit-lists-task.js';
import { EmitPairsTask } from './emit-pairs-task.js';
import type { MatchColumns, Matches, Results } from './flows.js';

export function emit(job: Job): Stage<Matches, Results, Claims> {
  return {
    name: 'emit',
    open: (context) =>
      job.query.topK === undefined
        ? new EmitPairsTask(job.plan(), context)
        : new EmitListsTask(job.plan(), context, job.listsAsRows ?? false),
    scan: scanMatches,
  };
}

function scanMatches(context: ScanContext): Scan<MatchColumns, RowBlock> {
  const seen = new PairSet();
  return {
    process({ sets, measure, count, cells, mayRepeat, matching }) {
      if (mayRepeat) {
        cells = keepRows(cells, (node, neighbor) => seen.add(node, neighbor));
        count = cells.length / ROW_WIDTH;
      }
      for (let at = 0; matching && at < cells.length; at += ROW_WIDTH) {
        matching.paired[cells[at]] = matching.paired[cells[at + 1]] = 1;
      }
      countInRound(context, 'pairs', matching?.round ?? 0, count);
      return count > 0 ? [{ sets, measure, count, cells }] : [];
    },
  };
}
