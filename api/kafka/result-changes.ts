import { followResult } from '../../connectors/kafka/job/follow-result.js';
import type { Job } from '../../connectors/kafka/job/job.js';
import { ListTable } from '../../connectors/lookup/list-table.js';
import type { Neighbor, ResultChange } from '../../schemas/records.js';

/** A job's result as changes to rows. Top-k lists come whole, so the last of each is kept to compare with. */
export async function* resultChanges(job: Job, signal?: AbortSignal): AsyncIterable<ResultChange> {
  const lists = new ListTable();
  for await (const { updates } of followResult(job, signal))
    for (const update of updates) {
      if (update.op !== 'list') {
        yield update;
        continue;
      }
      const { node, neighbors } = update;
      yield* differences(node, lists.neighborsOf(node, Infinity), neighbors);
      lists.replace(node, neighbors);
    }
}

function* differences(
  node: string,
  before: readonly Neighbor[],
  now: readonly Neighbor[],
): Iterable<ResultChange> {
  const staying = new Set(now.map(({ neighbor }) => neighbor));
  for (const { neighbor } of before) if (!staying.has(neighbor)) yield { op: 'retract', node, neighbor };
  const known = new Map(before.map((entry) => [entry.neighbor, entry]));
  for (const { neighbor, score, overlap } of now) {
    const old = known.get(neighbor);
    if (old?.score !== score || old.overlap !== overlap)
      yield { op: 'upsert', node, neighbor, score, overlap };
  }
}
