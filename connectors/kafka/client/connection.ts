/** A line to the cluster for one caller at a time. It repeats a request only where that is safe. */
import { setTimeout } from 'node:timers/promises';
import type { ClientOptions } from '../../../schemas/options/cluster.js';
import { adviseOnConnection, adviseOnLogin } from './advice.js';
import { clientConfig } from './config.js';
import { failureOf, isProtocolError, KafkaFailure } from './failure.js';
import { Session } from './session.js';

const CONNECT_SECONDS = 10;
const REQUEST_SECONDS = 35;
/** How long to keep trying: a wrong address should fail soon, and a cluster that has answered gets time to recover. */
const PATIENCE_SECONDS = { unreached: 2, reached: 60 };
const LOGIN_PAUSE_MILLISECONDS = 1000;
const LONGEST_PAUSE_MILLISECONDS = 500;

export interface RequestOptions {
  /** Whether the request may be sent again while an earlier copy might still land. By default it may. */
  readonly mayRepeat?: () => boolean;
  /** How long the broker may hold the request on purpose. */
  readonly heldSeconds?: number;
}

export class Connection {
  private session: Session | undefined;
  private sessions = 0;
  private reached = false;
  private readonly closing = new AbortController();

  constructor(readonly options: ClientOptions) {}

  /** Another line to the same cluster. A broker answers one line's requests in turn, so whatever waits needs its own. */
  another(): Connection {
    const connection = new Connection(this.options);
    connection.reached = this.reached;
    return connection;
  }

  async request<T>(attempt: (session: Session) => Promise<T>, options: RequestOptions = {}): Promise<T> {
    let firstFailure: number | undefined;
    const hasLoggedIn = this.reached;
    for (let tries = 1; ; tries++) {
      try {
        const session = this.session?.isOpen ? this.session : await this.open();
        const answer = await session.within(REQUEST_SECONDS + (options.heldSeconds ?? 0), () =>
          attempt(session),
        );
        this.reached = true;
        return answer;
      } catch (error) {
        this.closing.signal.throwIfAborted();
        const failure = failureOf(error);
        const { kind, type, message } = failure;
        // Only an answer counts: a port that wants a login lets anyone connect, and then hangs up.
        if ((isProtocolError(failure) && !type.includes('SASL')) || this.session?.knowsBrokers)
          this.reached = true;
        if (kind !== 'busy') this.session?.end(failure);
        firstFailure ??= performance.now();
        if (type.includes('SASL')) {
          // The broker and the file never get a rotated password at the same moment.
          if (!hasLoggedIn || performance.now() - firstFailure >= PATIENCE_SECONDS.reached * 1000)
            throw new KafkaFailure(adviseOnLogin(message, this.options), kind, type);
          await this.pause(LOGIN_PAUSE_MILLISECONDS);
          continue;
        }
        if (kind === 'rejected' || kind === 'fatal') throw failure;
        if (kind === 'unanswered' && options.mayRepeat?.() === false) throw failure;
        const patience = PATIENCE_SECONDS[this.reached ? 'reached' : 'unreached'] * 1000;
        if (performance.now() - firstFailure >= patience && tries >= this.options.brokers.length)
          throw this.unreachable(failure);
        const pause = Math.min((kind === 'busy' ? 1 : 20) * 1.5 ** tries, LONGEST_PAUSE_MILLISECONDS);
        await this.pause(pause);
      }
    }
  }

  /** `request`, for an answer whose errors name nothing. `doing` completes "Kafka refused to …". */
  requestTo<T>(
    doing: string,
    attempt: (session: Session) => Promise<T>,
    options?: RequestOptions,
  ): Promise<T> {
    return this.request(attempt, options).catch((error: unknown) => {
      if (!(error instanceof KafkaFailure) || !isProtocolError(error) || error.message.startsWith('Kafka '))
        throw error;
      throw new KafkaFailure(
        `Kafka refused to ${doing}: ${error.message} (${error.type})`,
        error.kind,
        error.type,
      );
    });
  }

  /** Ends early if the connection is closed. */
  async pause(milliseconds: number): Promise<void> {
    await setTimeout(milliseconds, undefined, { signal: this.closing.signal }).catch(() => {});
  }

  /** Fails whatever is in flight, and all that follows. */
  close(): void {
    const closed = new KafkaFailure('the connection was closed', 'rejected');
    this.closing.abort(closed);
    this.session?.end(closed);
  }

  private async open(): Promise<Session> {
    this.closing.signal.throwIfAborted();
    this.session?.end(new KafkaFailure('the session was replaced', 'unanswered'));
    const config = clientConfig(this.options);
    const seed = config.brokers[this.sessions++ % config.brokers.length];
    const session = (this.session = new Session(config, seed));
    await session.within(CONNECT_SECONDS, () => session.connect());
    return session;
  }

  private unreachable({ message, kind, type }: KafkaFailure): KafkaFailure {
    const brokers = this.options.brokers.join();
    const cause = message.replace(/^Connection error: /, '');
    const problem = this.reached
      ? `Kafka at ${brokers} is not serving: ${cause}`
      : `cannot reach Kafka at ${brokers}: ${adviseOnConnection(cause, this.options)}`;
    return new KafkaFailure(problem, kind, type);
  }
}
