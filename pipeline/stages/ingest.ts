/** Keeps each node's set. It coalesces a batch, and passes on only the nodes that really changed. */
import type { NodeState } from '../../schemas/records.js';
import type { Scan, ScanContext, Stage } from '../dataflow/stage.js';
import type { Job } from '../job.js';
import type { EdgeColumns, SetTable } from '../similarity/sets/columns.js';
import { buildSetTable } from '../similarity/sets/set-table.js';
import type { Changes, Sets } from './flows.js';
import { IngestTask } from './ingest-task.js';

export function ingest(job: Job): Stage<Changes, Sets, NodeState> {
  return {
    name: 'ingest',
    open: (context) => new IngestTask(context, job.plan().rounds !== undefined),
    scan: scanEdges,
  };
}

function scanEdges(context: ScanContext): Scan<EdgeColumns, SetTable> {
  const batches: EdgeColumns[] = [];
  return {
    process(batch) {
      batches.push(batch);
      return [];
    },
    finish() {
      const sets = buildSetTable(batches);
      context.count('nodes', sets.nodeIds.count);
      context.count('edges', sets.members.length);
      return [sets];
    },
  };
}
