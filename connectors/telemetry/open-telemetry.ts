/** The SDK, which the standard OTEL_* variables set up. */
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { context, diag, DiagLogLevel } from '@opentelemetry/api';
import { NodeSDK, resources } from '@opentelemetry/sdk-node';
import type { Logger } from 'pino';
import { messageOf } from '../../schemas/errors.js';
import { observeLookups, requestObserver } from './lookups.js';
import { Metrics } from './metrics.js';
import { oldestChange, secondsSince } from './sent-at.js';
import { startBatchSpan } from './spans.js';
import type { Telemetry } from './telemetry.js';

/** An exporter goes on trying a collector that is down, which must not hold up a worker's end. */
const FLUSH_MILLISECONDS = 1500;

export function startOpenTelemetry(job: string, log: Logger): Telemetry {
  const warn = (message: unknown) => log.warn(`telemetry: ${messageOf(message)}`);
  const ignore = () => {};
  diag.setLogger({ error: warn, warn, info: ignore, debug: ignore, verbose: ignore }, DiagLogLevel.WARN);
  // The exporter's own default is every interface.
  process.env.OTEL_EXPORTER_PROMETHEUS_HOST ||= '127.0.0.1';

  const sdk = new NodeSDK({
    resource: resources
      .defaultResource()
      .merge(resources.resourceFromAttributes({ 'service.name': 'lsf-join', 'host.name': hostname() })),
    // Not the process detector, which would export the command line.
    resourceDetectors: [resources.serviceInstanceIdDetector, resources.envDetector],
    // Left to itself, the SDK would warn that it is off altogether.
    spanProcessors: process.env.OTEL_TRACES_EXPORTER === 'none' ? [] : undefined,
    // Logs go to stderr.
    logRecordProcessors: [],
  });
  sdk.start();
  // Context is handed on explicitly, which spares every promise a hook.
  context.disable();
  const metrics = new Metrics(job);

  return {
    startBatch(batch) {
      const span = startBatchSpan(job, batch);
      const sentAt = oldestChange(batch);
      return {
        headers: span.headers,
        logFields: span.logFields,
        committed(counts) {
          metrics.count(batch, counts);
          if (batch.last && sentAt < Infinity) metrics.recordDelay(secondsSince(sentAt));
          span.committed(counts);
        },
        failed: (error) => span.failed(error),
      };
    },
    observe: (read) => metrics.observe(read),
    countStart: (task, isRestart) => metrics.count(task, { taskRestarts: Number(isRestart) }),
    startRequest: requestObserver(job),
    observeLookups: (lookups) => observeLookups(job, lookups),
    async close() {
      const late = setTimeout(FLUSH_MILLISECONDS, true, { ref: false });
      if (await Promise.race([sdk.shutdown().catch(warn), late]))
        warn('the collector did not take the last of it in time');
    },
  };
}
