/** Requests that kafkajs lacks, or whose answers it reads without the topic's name and the broker's reason. */
import { failureOf, KafkaFailure } from './failure.js';
import { type Broker, createErrorFromCode } from './internals.js';
import { WireReader } from './wire-reader.js';
import type { WireWriter } from './wire-writer.js';

export interface Api {
  readonly apiKey: number;
  readonly apiVersion: number;
  readonly apiName: string;
}

export function requestOf(api: Api, body: WireWriter) {
  // kafkajs knows its own encoders by these two fields.
  const encoded = { buf: body.buffer, buffer: body.written() };
  return { ...api, encode: () => encoded };
}

export function exchange<Answer extends object>(
  broker: Broker,
  request: unknown,
  read: (reader: WireReader) => Answer,
): Promise<Answer> {
  const response = {
    decode: (payload: Buffer) => read(new WireReader(payload)),
    parse: (answer: Answer) => answer,
  };
  return broker.connectionPool.send({ request, response }) as Promise<Answer>;
}

/** `doing` completes "Kafka refused to …", and `said` is the broker's own reason. */
export function refusal(code: number, doing: string, said = ''): KafkaFailure {
  const { message, kind, type } = failureOf(createErrorFromCode(code));
  return new KafkaFailure(`Kafka refused to ${doing}: ${said || message} (${type})`, kind, type);
}
