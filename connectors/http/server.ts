/** Serves lookups, the probes and the page. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fastify, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { InputError, messageOf } from '../../schemas/errors.js';
import type { ServerOptions } from '../../schemas/options/server.js';
import type { Lookups } from '../lookup/lookups.js';
import type { Telemetry } from '../telemetry/telemetry.js';
import { guardOf } from './access.js';
import { BAD_ESCAPE, LIMITS } from './request.js';
import { routesOf } from './routes.js';

const DEFAULTS = { host: '127.0.0.1', port: 8080 };
const REQUEST_MILLISECONDS = 30_000;
const CLOSING_MILLISECONDS = 5000;
const NOT_READY = 'still reading the result';

/** None of them tells of the result, so they need no token. */
const FILES = [
  ['/', 'index.html', 'text/html'],
  ['/page.js', 'page.js', 'text/javascript'],
  ['/page.css', 'page.css', 'text/css'],
  ['/openapi.json', 'openapi.json', 'application/json'],
];
const FILE_HEADERS = {
  'content-security-policy': "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};

export interface Server {
  readonly url: string;
  /** Answers the requests that it has, first. */
  close(): Promise<void>;
}

export async function serveLookups(
  lookups: Lookups,
  options: ServerOptions,
  warn: (warning: string) => void,
  startRequest?: Telemetry['startRequest'],
): Promise<Server> {
  const guard = guardOf(options, warn);
  const app = fastify({
    http: { maxHeaderSize: LIMITS.headerBytes },
    requestTimeout: REQUEST_MILLISECONDS,
    routerOptions: { querystringParser: () => ({}) },
    frameworkErrors: (_error, _request, reply) => refuse(reply, 400, BAD_ESCAPE),
  });
  if (startRequest) observeRequests(app, startRequest);
  app.setErrorHandler((error: Error & { statusCode?: number }, _, reply) => {
    const status = error instanceof InputError ? 400 : (error.statusCode ?? 500);
    if (status >= 500) warn(`a request failed: ${error.message}`);
    refuse(reply, status, error.message);
  });
  app.setNotFoundHandler(({ method }, reply) => {
    if (method === 'GET' || method === 'HEAD') refuse(reply, 404, 'no such route: /openapi.json lists them');
    else refuse(reply.header('allow', 'GET, HEAD'), 405, 'the server takes only GET and HEAD');
  });

  for (const route of routesOf(lookups))
    app.get(route.path, ({ url, headers }, reply) => {
      const refusal = guard(headers);
      if (refusal) refuse(reply, refusal.status, refusal.error);
      else if (!lookups.isReady && !route.early) refuse(reply.header('retry-after', 1), 503, NOT_READY);
      else {
        const answer = route.answer(url);
        if (typeof answer !== 'string') return answer;
        sendJson(reply, answer);
      }
      return undefined;
    });
  for (const path of ['/healthz', '/livez']) app.get(path, () => 'ok\n');
  app.get('/readyz', (_, reply) => (lookups.isReady ? 'ok\n' : void reply.code(503).send(`${NOT_READY}\n`)));
  for (const [path, name, type] of FILES) {
    const content = readFileSync(createRequire(import.meta.url).resolve(`#public/${name}`));
    app.get(
      path,
      (_, reply) => void reply.headers(FILE_HEADERS).type(`${type}; charset=utf-8`).send(content),
    );
  }

  const { host = DEFAULTS.host, port = DEFAULTS.port } = options;
  const url = await app.listen({ host, port }).catch((error: unknown) => {
    throw new InputError(`cannot serve lookups (${messageOf(error)}): see --host and --port`);
  });
  return {
    url,
    async close() {
      const timer = setTimeout(() => app.server.closeAllConnections(), CLOSING_MILLISECONDS);
      await app.close().finally(() => clearTimeout(timer));
    },
  };
}

/** Past Fastify's hooks and serialisers, which have nothing to do here. */
function sendJson(reply: FastifyReply, json: string): void {
  const headers = [
    'content-type',
    'application/json; charset=utf-8',
    'content-length',
    Buffer.byteLength(json),
  ];
  reply.hijack().raw.writeHead(200, headers).end(json);
}

function refuse(reply: FastifyReply, status: number, error: string): void {
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  reply.code(status).send({ error });
}

/** By route, since an address holds the user's ids. */
function observeRequests(app: FastifyInstance, start: NonNullable<Telemetry['startRequest']>): void {
  app.addHook('onRequest', ({ method, headers, routeOptions }: FastifyRequest, { raw }, done) => {
    const end = start({ method, headers, route: routeOptions.url?.replace('*', '{id}') });
    raw.once('close', () => end(raw.statusCode));
    done();
  });
}
