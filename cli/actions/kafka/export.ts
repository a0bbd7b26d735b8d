import { withResultOutput } from '../../../connectors/files/write-result.js';
import { KafkaFailure } from '../../../connectors/kafka/client/failure.js';
import { withJob, type Job } from '../../../connectors/kafka/job/job.js';
import { readResult } from '../../../connectors/kafka/job/result.js';
import { statusOf } from '../../../connectors/kafka/runner/deployment/status.js';
import { counted } from '../../../connectors/wording.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { exportOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { Messages } from '../../output/messages.js';

export async function exportResult(flags: unknown): Promise<void> {
  const settings = parseOptions(exportOptions, flags);
  const messages = new Messages(settings);
  const onWarning = (warning: string) => messages.warn(warning);
  const summary = await withResultOutput({ ...settings, onWarning }, [], (writer) =>
    withJob(settings, async (job) => {
      let rows = 0;
      for await (const batch of readResult(job)) {
        rows += batch.length;
        await writer.writePairs(batch);
      }
      await writer.end(rows);
      await warnIfStalled(job, messages);
      return `${counted(rows, 'row')}: ${describePlan(job.definition.plan)}`;
    }),
  );
  messages.note(summary);
}

/** A running job is always a little behind. One without workers stays so, and its rows would pass for current. */
async function warnIfStalled(job: Job, messages: Messages): Promise<void> {
  try {
    const stalled = (await statusOf(job)).find(({ workers, lag }) => workers === 0 && lag > 0);
    if (stalled) messages.warn(`the result is out of date: ${stalled.stage} is behind, and has no worker`);
  } catch (error) {
    // The rows are complete, and their reader may have no right to the job's groups.
    if (!(error instanceof KafkaFailure)) throw error;
  }
}
