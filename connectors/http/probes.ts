/** Liveness and readiness over HTTP, for an orchestrator. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, messageOf } from '../../schemas/errors.js';

/** Each check gives the reason why it fails, or nothing. */
export interface Health {
  whyNotLive(): string | undefined;
  whyNotReady(): string | undefined;
}

export interface Probes {
  readonly port: number;
  close(): void;
}

export async function serveProbes(health: Health, host: string, port: number): Promise<Probes> {
  const checks = new Map([
    ['/livez', () => health.whyNotLive()],
    ['/readyz', () => health.whyNotReady()],
  ]);
  const server = createServer(({ url = '' }, response) => {
    const check = checks.get(url.split('?')[0]);
    const fault = check === undefined ? 'the probes are /livez and /readyz' : check();
    response.statusCode = check === undefined ? 404 : fault === undefined ? 200 : 503;
    response.setHeader('content-type', 'text/plain; charset=utf-8');
    response.end(`${fault ?? 'ok'}\n`);
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new InputError(`cannot serve the probes (${messageOf(error)}): see --probe-host and --probe-port`);
  });
  return { port: (server.address() as AddressInfo).port, close: () => server.close().closeAllConnections() };
}
