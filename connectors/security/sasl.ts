/** A broker may ask for the login again on an open connection, so each secret is read when it is needed. */
import type { SASLOptions } from 'kafkajs';
import { OptionError } from '../../schemas/errors.js';
import type { SecurityOptions } from '../../schemas/options/security.js';
import { requiredPassword } from './credentials.js';
import { awsToken, oauthToken } from './tokens.js';

const OPTIONS = ['saslUsername', 'saslPasswordFile', 'saslTokenUrl', 'saslScope', 'awsRegion'] as const;
type Option = (typeof OPTIONS)[number];

export function saslOf(options: SecurityOptions): SASLOptions | undefined {
  const { saslMechanism: mechanism } = options;
  const given = OPTIONS.filter((option) => options[option] !== undefined);
  if (mechanism === undefined) {
    if (given.length > 0) throw new OptionError('saslMechanism', 'is needed for SASL');
    return undefined;
  }
  const takesOnly = (...taken: Option[]) => {
    const stray = given.find((option) => !taken.includes(option));
    const unless = mechanism === 'oauthbearer' && stray !== 'awsRegion' ? ' without --sasl-token-url' : '';
    if (stray) throw new OptionError(stray, `does not go with --sasl-mechanism ${mechanism}${unless}`);
  };
  const needed = (option: Option) => {
    const value = options[option];
    if (value === undefined) throw new OptionError(option, 'is needed for SASL');
    return value;
  };
  const secret = () => requiredPassword(options, 'saslPasswordFile');

  if (mechanism === 'aws-msk-iam') {
    takesOnly('awsRegion');
    return bearing(awsToken(needed('awsRegion')));
  }
  if (mechanism === 'oauthbearer' && options.saslTokenUrl === undefined) {
    takesOnly('saslPasswordFile');
    secret();
    return bearing(() => Promise.resolve(secret()));
  }
  const username = needed('saslUsername');
  secret();
  if (mechanism === 'oauthbearer') {
    takesOnly('saslUsername', 'saslPasswordFile', 'saslTokenUrl', 'saslScope');
    return bearing(
      oauthToken({ url: needed('saslTokenUrl'), clientId: username, scope: options.saslScope }, secret),
    );
  }
  takesOnly('saslUsername', 'saslPasswordFile');
  return {
    mechanism,
    username,
    get password() {
      return secret();
    },
  } as SASLOptions;
}

function bearing(token: () => Promise<string>): SASLOptions {
  return { mechanism: 'oauthbearer', oauthBearerProvider: async () => ({ value: await token() }) };
}
