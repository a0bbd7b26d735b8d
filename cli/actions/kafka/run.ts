import type { Logger } from 'pino';
import { ignoredVariables } from '../../../api/kafka/fixed-options.js';
import { serveProbes } from '../../../connectors/http/probes.js';
import { withJob, type Job } from '../../../connectors/kafka/job/job.js';
import { registryOfWorker, work } from '../../../connectors/kafka/job/work.js';
import { optimizeOnlyHotCode } from '../../../connectors/kafka/runner/compilation.js';
import { spaceCollections } from '../../../connectors/kafka/runner/garbage.js';
import { Monitor } from '../../../connectors/kafka/runner/monitor.js';
import { warnOfMemory } from '../../../connectors/telemetry/memory.js';
import { startTelemetry } from '../../../connectors/telemetry/start.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { runOptions, type RunOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { flagOf } from '../../output/failure.js';
import { loggerOf } from '../../output/logger.js';
import { keepTicksFast } from '../keep-ticks-fast.js';
import { stopSignal } from '../stop-signal.js';

export async function run(flags: unknown): Promise<void> {
  const settings = parseOptions(runOptions, flags);
  const log = loggerOf(settings);
  const signal = stopSignal();
  keepTicksFast();
  spaceCollections();
  optimizeOnlyHotCode();
  warnOfMemory(log, signal, ', or start more workers, up to one for each partition of a stage');
  await withJob(settings, (job) => observedWork(job, settings, log, signal));
}

async function observedWork(job: Job, settings: RunOptions, log: Logger, signal: AbortSignal): Promise<void> {
  const { stage: stages, sessionTimeout: sessionSeconds, brokers } = settings;
  job.connection.close();
  const registry = registryOfWorker(job, settings);

  const telemetry = await startTelemetry(settings.job, log);
  const observer = new Monitor(telemetry, signal);
  const probes = await serveProbes(observer, settings.probeHost, settings.probePort);
  try {
    log.info({ stages, brokers, probePort: probes.port }, 'starting');
    for (const warning of ignoredVariables(job.definition, flagOf))
      log.warn({ question: describePlan(job.definition.plan) }, `${warning}. To change it, load a new job`);
    await work(job, registry, { stages, sessionSeconds, log, observer, signal });
  } finally {
    await telemetry.close();
    probes.close();
    // An exporter that is still trying its collector would keep the process.
    setTimeout(() => process.exit(), 100).unref();
  }
  log.info('stopped');
}
