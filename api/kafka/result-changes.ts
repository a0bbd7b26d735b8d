import { followResult } from '../../connectors/kafka/job/follow-result.js';
import type { Job } from '../../connectors/kafka/job/job.js';
import { rowsOf } from '../../connectors/kafka/job/result-framing.js';
import { applyRecord } from '../../connectors/kafka/job/result-records.js';
import { ListTable } from '../../connectors/lookup/list-table.js';
import { pairs } from '../../pipeline/channels.js';
import { retractionOf } from '../../pipeline/codecs/results.js';
import type { Neighbor, ResultChange } from '../../schemas/records.js';

/** A job's result as changes to rows. Top-k lists come whole, so the last of each is kept to compare with. */
export async function* resultChanges(job: Job, signal?: AbortSignal): AsyncIterable<ResultChange> {
  const lists = new ListTable();
  for await (const { records } of followResult(job, signal))
    for (const record of records) {
      const key = String(record.key);
      if (job.output === pairs.name) {
        const [row] = record.value ? rowsOf(record.value, job.definition.registry?.framing) : [];
        yield record.value ? { op: 'upsert', ...row } : retractionOf(key);
        continue;
      }
      const before = lists.neighborsOf(key, Infinity);
      applyRecord(job, lists, record);
      yield* differences(key, before, lists.neighborsOf(key, Infinity));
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
