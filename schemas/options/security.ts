/** How to prove who we are to the brokers and the registry. No secret is an option: see connectors/security. */
import * as z from 'zod/mini';
import { flag, nonEmptyText, oneOf } from './validation.js';

const text = z.optional(nonEmptyText());

export const securityOptions = {
  /** Implied by the other TLS options. */
  tls: z.optional(flag()),
  tlsCa: text,
  tlsCert: text,
  tlsKey: text,
  tlsKeyPasswordFile: text,
  saslMechanism: z.optional(
    z.pipe(
      z.transform((name: unknown) => String(name).toLowerCase()),
      oneOf(['plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer', 'aws-msk-iam']),
    ),
  ),
  saslUsername: text,
  saslPasswordFile: text,
  saslTokenUrl: text,
  saslScope: text,
  awsRegion: text,
};

export const registryOptions = {
  schemaRegistry: text,
  schemaRegistryUsername: text,
  schemaRegistryPasswordFile: text,
};

export type SecurityOptions = z.output<z.ZodMiniObject<typeof securityOptions>>;
export type RegistryOptions = z.output<z.ZodMiniObject<typeof registryOptions>>;
