import type { Pair } from '../../../schemas/records.js';
import { readLatest } from '../runner/messages/latest-values.js';
import type { Job } from './job.js';
import { rowsOf } from './result-framing.js';

const ROWS_PER_BATCH = 8192;

/** The committed result, in batches. It holds one partition in memory at a time. */
export async function* readResult(job: Job): AsyncIterable<Pair[]> {
  const { connection } = job;
  for (const source of job.partitionsOf(job.output)) {
    const latest = await readLatest(connection, source);

    const rows: Pair[] = [];
    for (const [, value] of latest.entries()) {
      for (const row of rowsOf(value, job.definition.registry?.framing)) rows.push(row);
      if (rows.length >= ROWS_PER_BATCH) yield rows.splice(0);
    }
    yield rows;
  }
}
