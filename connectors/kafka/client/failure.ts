import { TokenFailure } from '../../security/tokens.js';

/** Sorts what kafkajs throws by what the caller may do next. */

export type FailureKind =
  /** Not applied: ask the same broker again. */
  | 'busy'
  /** Not applied: find the right broker, and ask again. */
  | 'misrouted'
  /** It may or may not have been applied. */
  | 'unanswered'
  /** Asking again will not help, but starting over may: the producer was fenced, the group moved on. */
  | 'rejected'
  /** Only a person can mend it. */
  | 'fatal';

const KINDS: readonly (readonly [FailureKind, RegExp])[] = [
  ['busy', /^(CONCURRENT_TRANSACTIONS|GROUP_LOAD_IN_PROGRESS|NOT_ENOUGH_REPLICAS|UNSTABLE_OFFSET_COMMIT)$/],
  [
    'misrouted',
    /^(NOT_(LEADER|COORDINATOR|CONTROLLER)|(LEADER|REPLICA|OFFSET)_NOT_AVAILABLE|LISTENER_NOT_FOUND)/,
  ],
  ['misrouted', /^(FENCED|UNKNOWN)_LEADER_EPOCH$|^KafkaJSBrokerNotFound$/],
  // A coordinator also says that it is unavailable when its own write timed out.
  [
    'unanswered',
    /^(GROUP_COORDINATOR_NOT_AVAILABLE|REQUEST_TIMED_OUT|NETWORK_EXCEPTION|KAFKA_STORAGE_ERROR)$/,
  ],
  ['unanswered', /^NOT_ENOUGH_REPLICAS_AFTER_APPEND$|^KafkaJS(Connection(Closed)?Error|LockTimeout)$/],
  ['fatal', /AUTHORIZATION_FAILED$|SASL|UNSUPPORTED|TOO_LARGE$|^INVALID_(SESSION|TRANSACTION)_TIMEOUT$/],
  ['fatal', /^(INVALID_RECORD|POLICY_VIOLATION)$/],
  ['fatal', /^KafkaJS(NotImplemented|ServerDoesNotSupportApiKey)$|^INCONSISTENT_GROUP_PROTOCOL$/],
];

/** kafkajs reports a connection that was lost during the login as a refused login. */
const LOST_IN_LOGIN = /authentication failed: (Closed connection|Connection (error|timeout)|Not connected)/;

export class KafkaFailure extends Error {
  override readonly name = 'KafkaFailure';

  constructor(
    message: string,
    readonly kind: FailureKind,
    /** The protocol's name for the error, where it has one. */
    readonly type = '',
  ) {
    super(message);
  }
}

/** What a task needs is not in its topics. It may only seem so, to a task that another has taken over. */
export const RECORDS_LOST = 'RECORDS_LOST';

export function isFailure(error: unknown, ...types: string[]): boolean {
  return error instanceof KafkaFailure && types.includes(error.type);
}

/** Whether a broker said it. */
export function isProtocolError({ type }: KafkaFailure): boolean {
  return /^[A-Z_]+$/.test(type);
}

/** Whether dropping what is in memory and starting over can get past this. */
export function isRecoverable(error: unknown): error is KafkaFailure {
  return error instanceof KafkaFailure && error.kind !== 'fatal';
}

interface Wrapped extends Error {
  readonly type?: string;
  readonly errors?: readonly Error[];
  readonly partitions?: readonly { error: Error }[];
}

/** Throws any error that is not Kafka's. */
export function failureOf(error: unknown): KafkaFailure {
  if (error instanceof KafkaFailure) return error;
  if (error instanceof TokenFailure) return new KafkaFailure(error.message, 'misrouted');
  if (!(error instanceof Error) || !error.name.startsWith('KafkaJS')) throw error;
  const { cause, errors, partitions, name, message, type = name }: Wrapped = error;
  const inner = cause ?? errors?.[0] ?? partitions?.[0]?.error;
  if (inner instanceof Error && inner.name.startsWith('KafkaJS')) return failureOf(inner);
  if (LOST_IN_LOGIN.test(message)) return new KafkaFailure(message, 'unanswered');
  return new KafkaFailure(message, KINDS.find(([, types]) => types.test(type))?.[0] ?? 'rejected', type);
}
