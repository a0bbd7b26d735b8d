import { withJob } from '../../../connectors/kafka/job/job.js';
import { drain } from '../../../connectors/kafka/runner/deployment/drain.js';
import { latestDeadLetterReason } from '../../../connectors/kafka/runner/deployment/latest-dead-letter.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { waitOptions } from '../../options/kafka.js';
import { Messages } from '../../output/messages.js';
import { withTimeout } from './timeout.js';

export async function wait(flags: unknown): Promise<void> {
  const settings = parseOptions(waitOptions, flags);
  const messages = new Messages(settings);
  await withJob(settings, async (job) => {
    await withTimeout(job, settings.timeout, messages, (onLag) => drain(job, onLag));
    const reason = await latestDeadLetterReason(job);
    if (reason !== undefined)
      messages.warn(
        `records that could not be applied are in ${job.names.deadLetters}; the latest: ${reason}`,
      );
  });
  messages.note(`Job "${settings.job}" has caught up`);
}
