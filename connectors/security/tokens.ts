/** Bearer tokens for SASL. Each library loads on first use. */
import { messageOf, OptionError } from '../../schemas/errors.js';

const TIMEOUT_MILLISECONDS = 5000;
/** The share of its life for which a token is handed out. */
const FRESH_SHARE = 0.5;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** No token could be had. It may be that the issuer is only away for a while. */
export class TokenFailure extends Error {
  override readonly name = 'TokenFailure';
}

interface Token {
  readonly value: string;
  readonly milliseconds: number;
}

interface OauthClient {
  readonly url: string;
  readonly clientId: string;
  readonly scope?: string;
}

/** A worker has dozens of connections, which share a token. */
const tokens = new Map<string, { value: Promise<string>; freshUntil: number }>();

function shared(key: string, issuer: string, issue: () => Promise<Token>): Promise<string> {
  const held = tokens.get(key);
  if (held && performance.now() < held.freshUntil) return held.value;
  const value = issue().then(
    (token) => {
      tokens.set(key, { value, freshUntil: performance.now() + FRESH_SHARE * token.milliseconds });
      return token.value;
    },
    (error: unknown) => {
      tokens.delete(key);
      const { error: code, status } = error as { error?: string; status?: number };
      throw new TokenFailure(
        `${issuer} gave no token: ${[status, code ?? messageOf(error)].join(' ').trim()}`,
      );
    },
  );
  tokens.set(key, { value, freshUntil: Infinity });
  return value;
}

/** By OAuth's grant of client credentials. */
export function oauthToken(
  { url, clientId, scope }: OauthClient,
  secret: () => string,
): () => Promise<string> {
  const { protocol, hostname, username, password } = URL.canParse(url)
    ? new URL(url)
    : new URL('about:blank');
  if (
    username + password !== '' ||
    (protocol !== 'https:' && !(protocol === 'http:' && LOOPBACK.test(hostname)))
  )
    throw new OptionError('saslTokenUrl', 'must be an https URL without a login');
  const issue = async (): Promise<Token> => {
    const oauth = await import('oauth4webapi');
    const [server, client] = [{ issuer: url, token_endpoint: url }, { client_id: clientId }];
    const response = await oauth.clientCredentialsGrantRequest(
      server,
      client,
      oauth.ClientSecretBasic(secret()),
      scope === undefined ? {} : { scope },
      {
        signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
        // eslint-disable-next-line @typescript-eslint/no-deprecated -- only on loopback
        [oauth.allowInsecureRequests]: protocol === 'http:',
      },
    );
    const granted = await oauth.processClientCredentialsResponse(server, client, response);
    return { value: granted.access_token, milliseconds: (granted.expires_in ?? 0) * 1000 };
  };
  return () => shared(JSON.stringify([url, clientId, scope, secret()]), url, issue);
}

/** Signed with the credentials that AWS's SDK finds. Those may expire before the token, so it is held briefly. */
export function awsToken(region: string): () => Promise<string> {
  return () =>
    shared(region, 'AWS', async () => {
      const { generateAuthToken } = await import('aws-msk-iam-sasl-signer-js');
      return { value: (await generateAuthToken({ region })).token, milliseconds: 60_000 };
    });
}
