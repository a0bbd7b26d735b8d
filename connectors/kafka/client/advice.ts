/** Words for a first contact that failed, when a security setting is the likely cause. */
import type { ClientOptions } from '../../../schemas/options/cluster.js';

export function adviseOnLogin(
  message: string,
  { saslUsername = '', saslMechanism, brokers }: ClientOptions,
): string {
  const said = message.replace(/^SASL .*? authentication failed: /, '');
  if (saslMechanism === 'oauthbearer' || saslMechanism === 'aws-msk-iam')
    return `Kafka at ${brokers.join()} refused the token (${said})`;
  return `Kafka at ${brokers.join()} refused the login of "${saslUsername}": check the name, the password and --sasl-mechanism (${said})`;
}

export function adviseOnConnection(message: string, options: ClientOptions): string {
  const alert = /:SSL routines:\w*:([^:]+)/.exec(message)?.[1];
  if (alert?.includes('certificate')) return `it did not accept this client (${alert}): see --tls-cert`;
  if (alert !== undefined) return `TLS failed (${alert})`;
  if (/certificate/i.test(message)) return `${message}: see --tls-ca`;
  // A broker says nothing to a client that speaks the wrong protocol.
  if (!/closed|ECONNRESET|EPIPE|disconnected/i.test(message)) return message;
  const usesTls = options.tls === true || (options.tlsCa ?? options.tlsCert) !== undefined;
  if (!usesTls) return 'it closed the connection; does this port need --tls or --sasl-mechanism?';
  const login =
    options.saslMechanism === undefined ? ', and does it need --sasl-mechanism or --tls-cert' : '';
  return `it closed the connection; does this port speak TLS${login}?`;
}
