/** The one place that turns the user's settings into kafkajs's. */
import kafkajs, { type KafkaConfig } from 'kafkajs';
import type { ClientOptions } from '../../../schemas/options/cluster.js';
import { tlsContextOf } from '../../security/credentials.js';
import { saslOf } from './sasl.js';

/** It reads the files anew, so a rotated password or certificate serves from the next connection on. */
export function clientConfig(options: ClientOptions): KafkaConfig & { brokers: string[] } {
  const secureContext = tlsContextOf(options);
  return {
    brokers: [...options.brokers],
    ssl: secureContext && { secureContext },
    sasl: saslOf(options),
    clientId: options.clientId ?? 'lsf-join',
    connectionTimeout: 10_000,
    // Connection decides what is safe to repeat, and times requests without a timer that ticks while idle.
    retry: { retries: 0 },
    enforceRequestTimeout: false,
    // Every failure reaches the caller, which knows whether it matters.
    logLevel: kafkajs.logLevel.NOTHING,
  };
}
