/** The spans and instruments of `kafka serve`. docs/operations.md lists them. */
import { metrics, propagation, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import type { Lookups } from '../lookup/lookups.js';
import type { Telemetry } from './telemetry.js';

const DURATION_BOUNDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1];

export function requestObserver(job: string): Telemetry['startRequest'] {
  const tracer = trace.getTracer('lsf-join');
  const durations = metrics.getMeter('lsf-join').createHistogram('lsf_join.request.duration', {
    description: 'Time to answer an HTTP request',
    unit: 's',
    advice: { explicitBucketBoundaries: DURATION_BOUNDS },
  });
  return ({ method, route, headers }) => {
    const began = performance.now();
    const attributes = {
      'lsf_join.job': job,
      'http.request.method': method,
      ...(route && { 'http.route': route }),
    };
    const span = tracer.startSpan(
      route === undefined ? method : `${method} ${route}`,
      { kind: SpanKind.SERVER, attributes },
      propagation.extract(ROOT_CONTEXT, headers),
    );
    return (status) => {
      const outcome = { 'http.response.status_code': status };
      durations.record((performance.now() - began) / 1000, { ...attributes, ...outcome });
      if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
      span.setAttributes(outcome).end();
    };
  };
}

/** A stage without a worker reports nothing, so the server reports on every stage. */
export function observeLookups(job: string, lookups: Lookups): void {
  const meter = metrics.getMeter('lsf-join');
  const gauge = (name: string, description: string) =>
    meter.createObservableGauge(`lsf_join.${name}`, { description });
  const gauges = {
    rows: gauge('served.rows', 'Rows of the result that the server holds'),
    bytes: gauge('served.bytes', 'Memory of those rows'),
    current: gauge('served.current', '1 while the server is ready and in touch with Kafka'),
    workers: gauge('stage.workers', "Members of the stage's group"),
    behind: gauge('stage.behind_seconds', 'Age of the oldest change that waits for the stage'),
  };
  meter.addBatchObservableCallback(async (result) => {
    const labels = { 'lsf_join.job': job };
    const { stages, problem } = await lookups.overview();
    result.observe(gauges.rows, lookups.table.rowCount, labels);
    result.observe(gauges.bytes, lookups.table.bytes, labels);
    result.observe(gauges.current, Number(lookups.isReady && problem === undefined), labels);
    for (const { stage, workers, secondsBehind } of stages) {
      result.observe(gauges.workers, workers, { ...labels, stage });
      result.observe(gauges.behind, secondsBehind, { ...labels, stage });
    }
  }, Object.values(gauges));
}
