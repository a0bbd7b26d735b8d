/** The SDK, which the standard OTEL_* variables set up. */
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { context, diag, DiagLogLevel } from '@opentelemetry/api';
import { NodeSDK, resources } from '@opentelemetry/sdk-node';
import type { Logger } from 'pino';
import { messageOf } from '../../schemas/errors.js';
import { Metrics } from './metrics.js';
import { startBatchSpan } from './spans.js';
import type { BatchFacts, Telemetry } from './telemetry.js';

/** Carries down the stages when the oldest change behind a record was sent, in milliseconds since 1970. */
const SENT_AT = 'lsf-join.sent-at';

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
        headers:
          sentAt === Infinity || batch.last ? span.headers : { ...span.headers, [SENT_AT]: String(sentAt) },
        logFields: span.logFields,
        committed(counts) {
          metrics.count(batch, counts);
          if (batch.last && sentAt < Infinity) metrics.recordDelay(Math.max(Date.now() - sentAt, 0) / 1000);
          span.committed(counts);
        },
        failed: (error) => span.failed(error),
      };
    },
    observe: (read) => metrics.observe(read),
    async close() {
      const late = setTimeout(FLUSH_MILLISECONDS, true, { ref: false });
      if (await Promise.race([sdk.shutdown().catch(warn), late]))
        warn('the collector did not take the last of it in time');
    },
  };
}

/** Infinity where no record says, as after a worker that runs without telemetry. */
function oldestChange({ records, first }: BatchFacts): number {
  let oldest = Infinity;
  for (const { timestamp, headers } of records) {
    const sentAt = first ? timestamp : Number(String(headers[SENT_AT]));
    if (sentAt > 0 && sentAt < oldest) oldest = sentAt;
  }
  return oldest;
}
