/** A broker may ask for the login again on an open connection, so each secret is read when it is needed. */
import type { Mechanism, SASLOptions } from 'kafkajs';
import { OptionError } from '../../../schemas/errors.js';
import type { SecurityOptions } from '../../../schemas/options/security.js';
import { requiredPassword } from '../../security/credentials.js';
import { awsToken, oauthToken } from '../../security/tokens.js';
import { KafkaFailure } from './failure.js';

const LENGTH_BYTES = 4;
const OPTIONS = ['saslUsername', 'saslPasswordFile', 'saslTokenUrl', 'saslScope', 'awsRegion'] as const;
type Option = (typeof OPTIONS)[number];

export function saslOf(options: SecurityOptions): SASLOptions | Mechanism | undefined {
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

/** RFC 7628. kafkajs's own exchange takes the broker's refusal, which comes as a challenge, for a success. */
function bearing(token: () => Promise<string>): Mechanism {
  return {
    mechanism: 'oauthbearer',
    authenticationProvider: ({ saslAuthenticate }) => ({
      async authenticate() {
        const message = Buffer.from(`n,,\x01auth=Bearer ${await token()}\x01\x01`);
        const sized = Buffer.concat([Buffer.alloc(LENGTH_BYTES), message]);
        sized.writeInt32BE(message.length);
        const challenge = await saslAuthenticate({
          request: { encode: () => sized },
          response: { decode: (bytes: Buffer) => bytes.subarray(LENGTH_BYTES), parse: String },
        });
        if (challenge) throw new KafkaFailure(challenge, 'fatal', 'SASL_AUTHENTICATION_FAILED');
      },
    }),
  };
}
