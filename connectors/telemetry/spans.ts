/** One span for each batch of each stage, named and described by OpenTelemetry's messaging conventions. */
import {
  isSpanContextValid,
  propagation,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
  TraceFlags,
  type Context,
  type SpanContext,
  type TextMapGetter,
} from '@opentelemetry/api';
import { messageOf } from '../../schemas/errors.js';
import { metricName } from './metrics.js';
import type { BatchFacts, BatchSpan, Headers } from './telemetry.js';

const headerGetter: TextMapGetter<Headers> = {
  keys: (headers) => Object.keys(headers),
  get: (headers, name) => (Object.hasOwn(headers, name) ? headers[name].toString() : undefined),
};

/**
 * A span has one parent, and a batch has many causes. The first sampled one is the parent, so its trace goes
 * on unbroken; the span links to the other sampled ones, so they can be followed too.
 */
export function startBatchSpan(job: string, batch: BatchFacts): BatchSpan {
  const causes = causesOf(batch);
  const sampled = causes.filter(({ span }) => span.traceFlags & TraceFlags.SAMPLED);
  // With the parent come its baggage and its trace state.
  const inherited = (sampled.at(0) ?? causes.at(0))?.context ?? ROOT_CONTEXT;
  const span = trace.getTracer('lsf-join').startSpan(
    `process ${batch.topic}`,
    {
      kind: SpanKind.CONSUMER,
      links: sampled.slice(1).map(({ span }) => ({ context: span })),
      attributes: {
        'messaging.system': 'kafka',
        'messaging.operation.name': 'process',
        'messaging.operation.type': 'process',
        'messaging.destination.name': batch.topic,
        'messaging.destination.partition.id': String(batch.partition),
        'messaging.consumer.group.name': batch.group,
        'messaging.batch.message_count': batch.records.length,
        'messaging.kafka.offset': batch.records.at(0)?.offset,
        'lsf_join.job': job,
        'lsf_join.stage': batch.step,
      },
    },
    inherited,
  );

  const headers = {};
  propagation.inject(trace.setSpan(inherited, span), headers);
  const context = span.spanContext();
  return {
    headers,
    logFields: isSpanContextValid(context)
      ? { trace_id: context.traceId, span_id: context.spanId }
      : undefined,
    committed(counts) {
      for (const [name, amount] of Object.entries(counts)) span.setAttributes({ [metricName(name)]: amount });
      span.end();
    },
    failed(error) {
      span.setAttribute('error.type', error instanceof Error ? error.name : '_OTHER');
      span.setStatus({ code: SpanStatusCode.ERROR, message: messageOf(error) }).end();
    },
  };
}

interface Cause {
  readonly span: SpanContext;
  readonly context: Context;
}

function causesOf({ records }: BatchFacts): Cause[] {
  const causes = new Map<string, Cause>();
  for (const { headers } of records) {
    const context = propagation.extract(ROOT_CONTEXT, headers, headerGetter);
    const span = trace.getSpanContext(context);
    if (span !== undefined) causes.set(span.traceId + span.spanId, { span, context });
  }
  return [...causes.values()];
}
