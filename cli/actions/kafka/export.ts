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
      await warnIfBehind(job, messages);
      let rows = 0;
      for await (const batch of readResult(job)) {
        rows += batch.length;
        await writer.writePairs(batch);
      }
      await writer.end(rows);
      return `${counted(rows, 'row')}: ${describePlan(job.definition.plan)}`;
    }),
  );
  messages.note(summary);
}

/** Rows that are behind would pass for current. It looks before they are read, since the job may catch up meanwhile. */
async function warnIfBehind(job: Job, messages: Messages): Promise<void> {
  try {
    const behind = (await statusOf(job)).filter(({ lag }) => lag > 0);
    const stalled = behind.find(({ workers }) => workers === 0);
    if (stalled) messages.warn(`the result is out of date: ${stalled.stage} is behind, and has no worker`);
    else if (behind.length > 0)
      messages.warn(
        `the result is behind: ${behind[0].stage} has ${counted(behind[0].lag, 'offset')} to go; run kafka wait first`,
      );
  } catch (error) {
    // The rows are complete, and their reader may have no right to the job's groups.
    if (!(error instanceof KafkaFailure)) throw error;
  }
}
