/** As much of Confluent's schema registry API as lsf-join calls, on loopback. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** Set `outage` to a status for every call to fail with it. */
export async function startFakeRegistry({ login } = {}) {
  const schemas = [];
  const subjects = new Map();
  const registry = {
    calls: [],
    outage: undefined,
    subjects,
    guids: new Map(),
    forget: () => (schemas.splice(0), subjects.clear()),
    schemaOf: (id) => schemas[id - 1],
    add(subject, entry) {
      const stored = {
        ...entry,
        schema: typeof entry.schema === 'string' ? entry.schema : JSON.stringify(entry.schema),
      };
      const id = schemas.findIndex(({ schema }) => schema === stored.schema) + 1 || schemas.push(stored);
      subjects.set(subject, [...new Set(subjects.get(subject)).add(id)]);
      return id;
    },
  };

  async function answer(request) {
    if (registry.outage) return [registry.outage, { error_code: registry.outage, message: 'out of order' }];
    if (login && request.headers.authorization !== `Basic ${Buffer.from(login).toString('base64')}`)
      return [401, { error_code: 401, message: 'Unauthorized' }];
    const [, root, name, part, version] = request.url.split('?')[0].split('/').map(decodeURIComponent);
    if (root !== 'subjects' && root !== 'schemas')
      return [404, { error_code: 404, message: 'HTTP 404 Not Found' }];
    if (request.method === 'POST') return [200, { id: registry.add(name, await json(request)) }];
    const found = registry.schemaOf(
      root === 'schemas' ? (registry.guids.get(part) ?? part) : subjects.get(name)?.[version - 1],
    );
    return found ? [200, found] : [404, { error_code: 40403, message: 'Schema not found' }];
  }

  const server = createServer(async (request, response) => {
    registry.calls.push(request.url);
    const [status, body] = await answer(request);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(registry, { url, stop: () => server.close().closeAllConnections() });
}

export function framed(id, body) {
  return Buffer.concat([Buffer.from([0, id >>> 24, id >>> 16, id >>> 8, id]), Buffer.from(body)]);
}
