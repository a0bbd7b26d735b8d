/** Who may read the result. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingHttpHeaders } from 'node:http';
import { OptionError } from '../../schemas/errors.js';
import type { ServerOptions } from '../../schemas/options/server.js';

const VARIABLE = 'LSF_JOIN_TOKEN';
const LOCAL_NAME = /^(([\w-]+\.)*localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/i;

export interface Refusal {
  readonly status: number;
  readonly error: string;
}

export type Guard = (headers: IncomingHttpHeaders) => Refusal | undefined;

export function guardOf({ host, tokenFile }: ServerOptions, warn: (warning: string) => void): Guard {
  const token = tokenOf(tokenFile);
  if (token !== undefined) return bearerGuard(token);
  if (host === undefined) return localGuard;
  warn(
    `there is no token, so anyone who reaches ${host} can read the result: set --token-file or ${VARIABLE}`,
  );
  return () => undefined;
}

function bearerGuard(token: string): Guard {
  const digestOf = (text: string) => createHash('sha256').update(text).digest();
  const wanted = digestOf(token);
  return ({ authorization = '' }) => {
    const given = /^bearer +(\S+)$/i.exec(authorization)?.[1];
    if (given === undefined) return { status: 401, error: 'send the header Authorization: Bearer TOKEN' };
    return timingSafeEqual(digestOf(given), wanted)
      ? undefined
      : { status: 401, error: 'the token is wrong' };
  };
}

/** A web page can point its own name at 127.0.0.1, and would then read the result through the user's browser. */
const localGuard: Guard = ({ host = 'localhost' }) =>
  LOCAL_NAME.test(host)
    ? undefined
    : { status: 403, error: 'without --host or a token, the server answers only to localhost and 127.0.0.1' };

function tokenOf(file: string | undefined): string | undefined {
  const token = file === undefined ? process.env[VARIABLE] : contentOf(file).replace(/\r?\n$/, '');
  if (token === undefined || /^[!-~]+$/.test(token)) return token;
  throw new OptionError('tokenFile', `or ${VARIABLE} must give a token of ASCII characters without spaces`);
}

function contentOf(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    // The path is not shown: by a slip it may be the secret itself.
    const { code = 'failed' } = error as NodeJS.ErrnoException;
    throw new OptionError('tokenFile', `must name a file that can be read (${code})`);
  }
}
