import type { EmbeddedRunner } from '../../../../pipeline/dataflow/embedded-runner.js';
import { Unreadable } from '../../../../pipeline/dataflow/codec.js';
import { partitioned } from '../../../../pipeline/dataflow/step-task.js';
import type { TimeSlice } from '../../../../pipeline/dataflow/time-slice.js';
import type { Connection } from '../../client/connection.js';
import { readRange } from '../../client/fetch.js';
import { offsetAt } from '../../client/offsets.js';
import { readerOf } from '../../runner/messages/codecs.js';
import { SOURCE, type Job } from '../job.js';
import type { LockedTask } from './lock-out.js';

/**
 * Format 1 kept no table. It is built by reading the source again as far as the job had, and so are the counts of rows.
 * The graph stays as it is, since it also holds what came through the changes topic.
 */
export async function rebuildTable(
  job: Job,
  connection: Connection,
  tasks: readonly LockedTask[],
  runner: EmbeddedRunner,
  timeSlice: TimeSlice,
): Promise<void> {
  const tables = runner.tasksOfStep('table');
  if (tables.length === 0) return;
  const counters = runner.tasksOfStep('ingest').map(({ tasks: [countRows] }) => countRows);
  for (const {
    step,
    inputs: [source],
    checkpoints: [{ record: end }],
  } of tasks.filter(({ step }) => step.name === SOURCE)) {
    const reader = readerOf(step.inputs[0], 'input');
    for await (const fetched of readRange(
      connection,
      source,
      await offsetAt(connection, source, 'start'),
      end,
    )) {
      const records = fetched.records.filter(({ offset }) => offset < end);
      const events = records
        .flatMap(await reader.decoder(records))
        .filter((event) => !(event instanceof Unreadable));
      for (const { partition, records } of partitioned(events, step.outputs[0], tables.length))
        for (const outputs of tables[partition].process(records))
          for (const output of outputs)
            await timeSlice.finish(counters[output.partition].process(output.records));
    }
  }
}
