/** Secrets come from a file or the environment. Never from a flag, which any user of the machine could read. */
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import { messageOf, OptionError } from '../../schemas/errors.js';
import type { RegistryOptions, SecurityOptions } from '../../schemas/options/security.js';

export interface Login {
  readonly username: string;
  readonly password: string;
}

const VARIABLES = {
  saslPasswordFile: 'LSF_JOIN_SASL_PASSWORD',
  tlsKeyPasswordFile: 'LSF_JOIN_TLS_KEY_PASSWORD',
  schemaRegistryPasswordFile: 'LSF_JOIN_SCHEMA_REGISTRY_PASSWORD',
};
type Options = SecurityOptions & RegistryOptions;
type PasswordFile = keyof typeof VARIABLES;

/** Undefined for plaintext. The broker's certificate and host name are always verified. */
export function tlsContextOf(options: SecurityOptions): SecureContext | undefined {
  const [ca, cert, key] = (['tlsCa', 'tlsCert', 'tlsKey'] as const).map((file) => contentOf(options, file));
  if (key === undefined && options.tlsKeyPasswordFile !== undefined)
    throw new OptionError('tlsKeyPasswordFile', 'needs --tls-key');
  if (options.tls !== true && (ca ?? cert ?? key) === undefined) return undefined;
  if (cert !== undefined && key === undefined) throw new OptionError('tlsCert', 'needs --tls-key');
  if (key !== undefined && cert === undefined) throw new OptionError('tlsKey', 'needs --tls-cert');
  assertCertificate('tlsCa', ca);
  assertCertificate('tlsCert', cert);
  const passphrase = passwordOf(options, 'tlsKeyPasswordFile');
  try {
    return createSecureContext({ ca, cert, key, passphrase });
  } catch (error) {
    const expected = `must be the PEM key of --tls-cert, with ${VARIABLES.tlsKeyPasswordFile} if it is encrypted`;
    throw new OptionError('tlsKey', `${expected} (${messageOf(error)})`);
  }
}

export function registryLoginOf(options: RegistryOptions): Login | undefined {
  const username = options.schemaRegistryUsername;
  if (username === undefined && options.schemaRegistryPasswordFile !== undefined)
    throw new OptionError('schemaRegistryPasswordFile', 'needs --schema-registry-username');
  if (username === undefined) return undefined;
  return { username, password: requiredPassword(options, 'schemaRegistryPasswordFile') };
}

export function requiredPassword(options: Options, file: PasswordFile): string {
  const password = passwordOf(options, file);
  if (password === undefined || password === '')
    throw new OptionError(file, `or ${VARIABLES[file]} must give a password`);
  return password;
}

/** An editor or `echo` ends the file with a line break, which is no part of the password. */
function passwordOf(options: Options, file: PasswordFile): string | undefined {
  return contentOf(options, file)?.replace(/\r?\n$/, '') ?? process.env[VARIABLES[file]];
}

function contentOf(options: Options, option: PasswordFile | 'tlsCa' | 'tlsCert' | 'tlsKey') {
  const path = options[option];
  try {
    return path === undefined ? undefined : readFileSync(path, 'utf8');
  } catch (error) {
    // The path is not shown: by a slip it may be the secret itself.
    const { code } = error as NodeJS.ErrnoException;
    throw new OptionError(option, `must name a file that can be read (${code ?? 'failed'})`);
  }
}

/** Node would take any text as a CA, and then trust nobody. */
function assertCertificate(option: string, pem: string | undefined): void {
  try {
    if (pem !== undefined) new X509Certificate(pem);
  } catch {
    throw new OptionError(option, 'must name a certificate in PEM form');
  }
}
