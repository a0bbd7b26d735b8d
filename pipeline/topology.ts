/**
 * The whole dataflow. Every runner executes this one graph.
 *
 *   edits ─▶ ingest ─▶ adjacency ─▶ filter ▸ partition ─▶ buckets ─▶ join ─▶ matches ─▶ emit ─▶ pairs | neighbors
 *              ▲                                                                         │
 *              └───────────────────────────── removed ◀──────────────────────────────────┘
 */
import type { Change } from '../schemas/records.js';
import { adjacency, buckets, edits, matches, neighbors, pairs, removed } from './channels.js';
import type { Line } from './dataflow/bounded-runner.js';
import { Pipeline } from './dataflow/pipeline.js';
import type { Job } from './job.js';
import type { EdgeColumns } from './similarity/sets/columns.js';
import { emit } from './stages/emit.js';
import { filter } from './stages/filter.js';
import type { Changes, Results } from './stages/flows.js';
import { ingest } from './stages/ingest.js';
import { join } from './stages/join.js';
import { partition } from './stages/partition.js';

const isRetirement = (record: Results['record']) => record.op === 'retire';
const isList = (record: Results['record']) => record.op === 'list';
const isPairChange = (record: Results['record']) => record.op === 'upsert' || record.op === 'retract';

export function topology(job: Job): Line<Changes, Results> {
  const pipeline = new Pipeline();
  const source = pipeline.read<Change, EdgeColumns>(edits).merge(removed);
  const result = source
    .apply(ingest(job))
    .shuffle(adjacency)
    .apply(filter(job))
    .apply(partition(job))
    .shuffle(buckets)
    .apply(join(job))
    .shuffle(matches)
    .apply(emit(job))
    .write(removed, isRetirement);

  if (job.query.topK !== undefined && !job.listsAsRows) result.write(neighbors, isList);
  else result.write(pairs, isPairChange);
  return { pipeline, source, result };
}
