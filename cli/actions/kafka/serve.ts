import { serveLookups } from '../../../connectors/http/server.js';
import { withJob } from '../../../connectors/kafka/job/job.js';
import { ServedResult } from '../../../connectors/kafka/job/served-result.js';
import { warnOfMemory } from '../../../connectors/telemetry/memory.js';
import { startTelemetry } from '../../../connectors/telemetry/start.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { serveOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { loggerOf } from '../../output/logger.js';
import { keepTicksFast } from '../keep-ticks-fast.js';
import { stopSignal } from '../stop-signal.js';

export async function serve(flags: unknown): Promise<void> {
  const settings = parseOptions(serveOptions, flags);
  const log = loggerOf(settings);
  const signal = stopSignal();
  keepTicksFast();
  warnOfMemory(log, signal);
  await withJob(settings, async (job) => {
    const result = new ServedResult(job, describePlan(job.definition.plan));
    const telemetry = await startTelemetry(settings.job, log);
    try {
      telemetry.observeLookups?.(result);
      const server = await serveLookups(result, settings, (text) => log.warn(text), telemetry.startRequest);
      log.info({ url: server.url }, 'serving');
      await result.follow(log, signal).finally(() => server.close());
    } finally {
      await telemetry.close();
    }
  });
  log.info('stopped');
}
