import { withJob } from '../../../connectors/kafka/job/job.js';
import { drain } from '../../../connectors/kafka/runner/deployment/drain.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { waitOptions } from '../../options/kafka.js';
import { Messages } from '../../output/messages.js';
import { withTimeout } from './timeout.js';

export async function wait(flags: unknown): Promise<void> {
  const settings = parseOptions(waitOptions, flags);
  const messages = new Messages(settings);
  await withJob(settings, (job) =>
    withTimeout(job, settings.timeout, messages, (onLag) => drain(job, onLag)),
  );
  messages.note(`Job "${settings.job}" has caught up`);
}
