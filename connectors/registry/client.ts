/** The calls that we make to a Confluent-compatible schema registry. */
import * as z from 'zod/mini';
import { InputError, messageOf, OptionError } from '../../schemas/errors.js';
import type { RegistryOptions } from '../../schemas/options/security.js';
import { registryLoginOf, type Login } from '../security/credentials.js';
import type { SchemaName } from './framing.js';

const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';
const TIMEOUT_MS = 5000;
// A bare 404 may come from a wrong URL, and must not condemn the records that carry the id.
const SCHEMA_NOT_FOUND = 40403;
// Ids are Java ints. A larger one is no path of the API, so asking for it would look like a wrong URL for ever.
const LARGEST_ID = 2 ** 31 - 1;

const APICURIO = '../../registry/v2/';

const stored = z.object({
  schema: z.string(),
  schemaType: z.nullish(z.string()),
  references: z.nullish(z.array(z.object({ subject: z.string(), version: z.number() }))),
});
const registered = z.object({ id: z.number() });
const artifacts = z.array(
  z.object({ groupId: z.nullish(z.string()), artifactId: z.string(), version: z.string() }),
);
const refusal = z.object({ error_code: z.number(), message: z.string(), name: z.optional(z.string()) });

export interface RegisteredSchema {
  /** AVRO, JSON or PROTOBUF. */
  readonly type: string;
  /** The schemas that it refers to, each before its users, and last itself. */
  readonly texts: readonly string[];
}

/** The registry gave no usable answer. That says nothing of any record, so the call is to be repeated. */
export class RegistryFailure extends Error {
  override readonly name = 'RegistryFailure';

  constructor(
    message: string,
    readonly errorCode?: number,
  ) {
    super(message);
  }
}

/** It may only be that the node that answered has not yet heard of it. */
export class UnknownSchema extends InputError {}

function isNotFound(error: unknown): boolean {
  return error instanceof RegistryFailure && error.errorCode === SCHEMA_NOT_FOUND;
}

/** The registry at the options' URL, or else at the one that the job has stored. */
export function registryOf(options: RegistryOptions, stored?: string): SchemaRegistry | undefined {
  const url = options.schemaRegistry ?? stored;
  if (url === undefined) return undefined;
  checkUrl(url);
  return new SchemaRegistry(url, registryLoginOf(options));
}

/** The URL is stored and logged, so it must not hold a login; nor may the error repeat one. */
function checkUrl(text: string): void {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url === undefined || !['http:', 'https:'].includes(url.protocol))
    throw new OptionError('schemaRegistry', 'must be an http or https URL');
  if (url.username + url.password + url.search + url.hash !== '')
    throw new OptionError('schemaRegistry', 'must hold no login or query: see --schema-registry-username');
}

export class SchemaRegistry {
  // Truly private, so that no logger can walk into the password.
  readonly #headers: Record<string, string> = { accept: MEDIA_TYPE, 'content-type': MEDIA_TYPE };

  constructor(
    readonly url: string,
    login?: Login,
  ) {
    if (login === undefined) return;
    this.#headers.authorization = `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}`;
  }

  /** Registering the same schema again gives the same id. Some registries compare the text, so it is as clients print it. */
  async register(subject: string, schema: string): Promise<number> {
    const path = `subjects/${encodeURIComponent(subject)}/versions`;
    return (await this.call(registered, path, JSON.stringify({ schema: JSON.stringify(JSON.parse(schema)) })))
      .id;
  }

  /** Throws an UnknownSchema if the registry says that there is none. The subject leads it to the right context. */
  async schemaOf(name: SchemaName, subject?: string): Promise<RegisteredSchema> {
    const [kind, id] = name.split(' ');
    const problem = `the schema registry has no schema with the ${kind} ${id}`;
    if (kind === 'id' && Number(id) > LARGEST_ID) throw new InputError(problem);
    try {
      if (kind === 'globalId')
        return { type: 'AVRO', texts: await this.apicurioTextsOf(`ids/globalIds/${id}`, new Set()) };
      const query = subject === undefined || kind !== 'id' ? '' : `?subject=${encodeURIComponent(subject)}`;
      const ask = (query: string) => this.call(stored, `schemas/${kind}s/${id}${query}`);
      // A schema need not be registered under its topic's name.
      const root = await ask(query).catch((error: unknown) => {
        if (query === '' || !isNotFound(error)) throw error;
        return ask('');
      });
      return { type: root.schemaType ?? 'AVRO', texts: await this.textsOf(root, new Set()) };
    } catch (error) {
      throw isNotFound(error) ? new UnknownSchema(problem) : error;
    }
  }

  /** Only Apicurio's own API, which lies beside its copy of Confluent's, knows its global ids. */
  private async apicurioTextsOf(path: string, seen: Set<string>): Promise<string[]> {
    const schema = JSON.stringify(await this.call(z.unknown(), APICURIO + path));
    const texts = [];
    for (const { groupId, artifactId, version } of await this.call(
      artifacts,
      `${APICURIO}${path}/references`,
    )) {
      const [group, artifact, number] = [groupId ?? 'default', artifactId, version].map(encodeURIComponent);
      const other = `groups/${group}/artifacts/${artifact}/versions/${number}`;
      if (!seen.has(other)) texts.push(...(await this.apicurioTextsOf(other, seen.add(other))));
    }
    return [...texts, schema];
  }

  private async textsOf(schema: z.output<typeof stored>, seen: Set<string>): Promise<string[]> {
    const texts = [];
    for (const { subject, version } of schema.references ?? []) {
      const path = `subjects/${encodeURIComponent(subject)}/versions/${version}`;
      if (!seen.has(path)) texts.push(...(await this.textsOf(await this.call(stored, path), seen.add(path))));
    }
    return [...texts, schema.schema];
  }

  private async call<Answer>(shape: z.ZodMiniType<Answer>, path: string, body?: string): Promise<Answer> {
    const failure = (what: string, errorCode?: number) =>
      new RegistryFailure(`the schema registry at ${this.url} ${what}`, errorCode);
    const response = await fetch(`${this.url.replace(/\/+$/, '')}/${path}`, {
      method: body === undefined ? 'GET' : 'POST',
      headers: path.startsWith(APICURIO) ? { ...this.#headers, accept: '*/*' } : this.#headers,
      body,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: unknown) => {
      throw failure(`cannot be reached (${messageOf((error as Error).cause ?? error)})`);
    });
    const json: unknown = await response.json().catch(() => undefined);

    if (response.status === 401 || response.status === 403)
      throw failure('refused the login: check --schema-registry-username and its password');
    if (!response.ok) {
      const { data } = z.safeParse(refusal, json);
      throw failure(
        `answered ${path} with ${response.status} ${data?.message ?? response.statusText}`,
        data?.name === 'ArtifactNotFoundException' ? SCHEMA_NOT_FOUND : data?.error_code,
      );
    }
    const answer = z.safeParse(shape, json);
    if (!answer.success) throw failure(`gave an answer to ${path} that is not a schema registry's`);
    return answer.data;
  }
}
