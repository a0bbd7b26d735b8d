import { constants } from 'node:os';
import { destination, pino, type Logger } from 'pino';
import { serveProbes } from '../../../connectors/http/probes.js';
import { Job, withJob, withRouting } from '../../../connectors/kafka/job/job.js';
import { migrated } from '../../../connectors/kafka/job/migration/migrate.js';
import { runJob } from '../../../connectors/kafka/job/registry-watch.js';
import { spaceCollections } from '../../../connectors/kafka/runner/garbage.js';
import { Monitor } from '../../../connectors/kafka/runner/monitor.js';
import { registryOf } from '../../../connectors/registry/client.js';
import { startTelemetry } from '../../../connectors/telemetry/start.js';
import { OptionError } from '../../../schemas/errors.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { runOptions, type RunOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { ignoredVariables } from './fixed-options.js';

const STANDARD_ERROR = 2;

export async function run(flags: unknown): Promise<void> {
  const settings = parseOptions(runOptions, flags);
  const level = settings.quiet ? 'warn' : settings.logLevel;
  const formatters = { level: (label: string) => ({ level: label }) };
  const log = pino({ level, formatters }, destination({ dest: STANDARD_ERROR, sync: true })).child({
    job: settings.job,
  });
  const signal = stopSignal();
  spaceCollections();
  await withJob(settings, (job) => work(job, settings, log, signal));
}

/** A container's first process never gets a signal that it has no handler for, so these stay from start to end. */
function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGTERM', 'SIGINT'] as const)
    process.on(name, () => {
      if (stop.signal.aborted) process.exit(128 + constants.signals[name]);
      stop.abort();
    });
  return stop.signal;
}

async function work(job: Job, settings: RunOptions, log: Logger, signal: AbortSignal): Promise<void> {
  const { stage: stages, sessionTimeout: sessionSeconds, brokers } = settings;
  job.connection.close();
  const stored = job.definition.registry?.url;
  if (stored === undefined && settings.schemaRegistry !== undefined)
    throw new OptionError('schemaRegistry', 'must be given to kafka init first, and this job has none');
  const registry = registryOf(settings, stored);

  const telemetry = await startTelemetry(settings.job, log);
  const observer = new Monitor(telemetry, signal);
  const probes = await serveProbes(observer, settings.probeHost, settings.probePort);
  try {
    log.info({ stages, brokers, probePort: probes.port }, 'starting');
    const options = { stages: withRouting(stages), sessionSeconds, log, observer, signal };
    for (const warning of ignoredVariables(job.definition))
      log.warn({ question: describePlan(job.definition.plan) }, `${warning}. To change it, load a new job`);
    const definition = await migrated(new Job(job.names, job.definition, job.connection, registry), options);
    if (definition) await runJob(new Job(job.names, definition, job.connection, registry), options);
  } finally {
    await telemetry.close();
    probes.close();
    // An exporter that is still trying its collector would keep the process.
    setTimeout(() => process.exit(), 100).unref();
  }
  log.info('stopped');
}
