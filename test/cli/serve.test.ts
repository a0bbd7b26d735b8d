import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, it, onTestFinished } from 'vitest';
import * as z from 'zod';
import { serveLookups } from '../../connectors/http/server.js';
import { ListTable } from '../../connectors/lookup/list-table.js';
import { applyChange } from '../support/brute-force.js';
import { run, scratchFolder } from '../support/command.js';
import { expectLists, putList, servingWatch, soon } from '../support/lookups.js';
import { seeded } from '../support/random.js';
import { randomChanges, setChanges } from '../support/streams.js';

const { file } = scratchFolder();
const DISHES = ['examples/dishes.csv', '--header', '--top-k', 3];

it.each([
  [['--top-k', 3], { topK: 3 }],
  [['--threshold', 0.3], { threshold: 0.3 }],
])('answers as brute force does, after each wave of changes, with %j', async (flags, query) => {
  const server = await servingWatch(flags);
  const [random, sets, nodes] = [seeded(4), new Map(), new Set()];
  for (let wave = 0; wave < 3; wave++) {
    const changes = randomChanges(random, { count: 200, nodes: 30, dimensions: 12 });
    for (const change of changes) {
      applyChange(sets, change);
      nodes.add(change.node);
    }
    server.send(changes);
    await expectLists(server, [...nodes], sets, query);
  }
});

it('takes any id', async () => {
  const ids = [
    'a/b',
    '/',
    '%',
    '%2F',
    '%25',
    'a b',
    'a+b',
    '?x=1&y#z',
    'a;b',
    '*',
    'é\u{1F600}',
    '\0\n',
    '語'.repeat(1365),
  ];
  const server = await servingWatch([]);
  server.send([...ids, '..'].map((node) => ({ op: 'add', node, dimension: 'x' })));
  await soon(async () => (await server.get('/status')).body.rows).toBe(91);
  for (const node of ids) {
    const { body } = await server.get(`/neighbors/${encodeURIComponent(node)}`);
    expect([body.node, body.neighbors?.length]).toEqual([node, ids.length]);
  }
  for (const node of [...ids, '..'])
    expect((await server.get(`/neighbors?${new URLSearchParams({ node })}`)).body.node).toBe(node);
  expect((await server.get('/neighbors/a/b?limit=1')).body).toEqual({
    node: 'a/b',
    neighbors: [{ neighbor: '\0\n', score: 1, overlap: 1 }],
  });
  expect((await server.get('/neighbors/nobody')).body).toEqual({ node: 'nobody', neighbors: [] });
});

it('recommends by adding lists up, without the given nodes', async () => {
  const server = await servingWatch(['--measure', 'jaccard']);
  server.send(setChanges({ a: 'wx', b: 'xy', c: 'wy', d: 'y', e: 'z' }));
  const recommended = async (query) => (await server.get(`/recommend?${query}`)).body.recommendations;
  await soon(() => recommended('node=a&node=b&node=a&node=nobody')).toEqual([
    { node: 'c', score: 2 / 3 },
    { node: 'd', score: 0.5 },
  ]);
  expect(await recommended('node=d&limit=1')).toEqual([{ node: 'b', score: 0.5 }]);
});

it("recommends a node of the other collection that has a given node's id", async () => {
  const server = await servingWatch(['--two-sided']);
  server.send(['first', 'against'].map((side) => ({ op: 'add', node: 'a', dimension: 'x', side })));
  await soon(async () => (await server.get('/recommend?node=a')).body.recommendations).toEqual([
    { node: 'a', score: 1 },
  ]);
});

it('names the cause of a bad request', async () => {
  const server = await servingWatch(DISHES);
  for (const [path, status, cause, method] of [
    ...['0', '-1', '1.5', 'ten', '', '100001'].map((limit) => [
      `/neighbors/a?limit=${limit}`,
      400,
      'from 1 to 100000',
    ]),
    ['/neighbors/a?limit=1&limit=2', 400, 'only once'],
    ['/neighbors/a?limt=1', 400, '"limt" is not a parameter'],
    ['/neighbors/', 400, 'is empty'],
    ['/neighbors', 400, 'is missing'],
    ['/neighbors/%E9', 400, 'percent-encoded'],
    ['/recommend?node=%zz', 400, 'percent-encoded'],
    [`/neighbors/${'x'.repeat(4097)}`, 400, '4096 bytes'],
    ['/recommend', 400, '1 to 1000 times'],
    [`/recommend?${Array.from({ length: 1001 }, (_, at) => `node=${at}`).join('&')}`, 400, 'not 1001'],
    [`/recommend?node=${'x'.repeat(70_000)}`, 431, 'Too Large'],
    ['/nothing', 404, 'openapi.json'],
    ['/neighbors/a', 405, 'only GET', 'DELETE'],
  ])
    expect(await server.get(path, { method }), path.slice(0, 40)).toMatchObject({
      status,
      body: { error: expect.stringContaining(cause) },
    });
});

it('has a valid OpenAPI description, which its answers follow', async () => {
  const server = await servingWatch(DISHES);
  const validator = new Validator();
  expect(await validator.validate((await server.get('/openapi.json')).body)).toEqual({ valid: true });
  const { paths } = validator.resolveRefs();
  expect(Object.keys(paths)).toHaveLength(8);
  for (const [
    path,
    {
      get: { parameters = [], responses },
    },
  ] of Object.entries(paths)) {
    const query = parameters.some(({ name }) => name === 'node') ? '?node=hummus' : '';
    const { status, body } = await server.get(path.replace('{id}', 'hummus') + query);
    expect(status, path).toBe(200);
    const schema = responses[200].content?.['application/json'].schema;
    if (schema) z.fromJSONSchema({ ...schema, additionalProperties: false }).parse(body);
  }
});

it('gives 503 until it has read the result, and says when it cuts a list', async () => {
  const lookups = { table: new ListTable(), isReady: false, overview: () => ({}) };
  const { url, close } = await serveLookups(lookups, { port: 0 }, () => {});
  onTestFinished(close);
  const statuses = () =>
    Promise.all(
      ['healthz', 'readyz', 'neighbors/a', 'recommend?node=a'].map(
        async (path) => (await fetch(`${url}/${path}`)).status,
      ),
    );
  expect(await statuses()).toEqual([200, 503, 503, 503]);
  lookups.isReady = true;
  expect(await statuses()).toEqual([200, 200, 200, 200]);
  putList(
    lookups.table,
    'a',
    Array.from({ length: 100_001 }, (_, at) => ({ neighbor: `n${at}`, score: 1, overlap: 1 })),
  );
  const { neighbors, truncated } = await (await fetch(`${url}/neighbors/a`)).json();
  expect([neighbors.length, truncated]).toEqual([100_000, true]);
});

it.each([
  [['--token-file', file('token', 'sesame\n')], {}],
  [[], { LSF_JOIN_TOKEN: 'sesame' }],
])('wants its token for all that tells of the result (%j)', async (flags, env) => {
  const server = await servingWatch([...DISHES, '--host', '127.0.0.1', ...flags], env);
  const statusWith = async (path, authorization = '') =>
    (await server.get(path, { headers: { authorization } })).status;
  for (const path of ['/neighbors/hummus', '/neighbors?node=a', '/recommend?node=a', '/nodes', '/status'])
    expect(
      await Promise.all([undefined, 'Bearer sesam', 'Bearer sesame'].map((given) => statusWith(path, given))),
    ).toEqual([401, 401, 200]);
  server.child.kill();
  expect((await server.finished).stderr).not.toMatch(/sesame|warning/);
});

it('warns of --host without a token, and otherwise answers only to local names', async () => {
  const statusAs = async ({ url }, host) =>
    (await once(get(`${url}/nodes`, { headers: { host } }), 'response'))[0].resume().statusCode;
  const [open, local] = await Promise.all([servingWatch(['--host', '127.0.0.1']), servingWatch([])]);
  expect([
    await statusAs(open, 'shop.test'),
    await statusAs(local, 'shop.test'),
    await statusAs(local, 'localhost:1'),
  ]).toEqual([200, 403, 200]);
  open.child.kill();
  expect((await open.finished).stderr).toContain('warning: there is no token');
});

it('serves on after its input ends, until a signal, and refuses what it cannot do', async () => {
  const server = await servingWatch(DISHES);
  let said = '';
  server.child.stderr.on('data', (chunk) => (said += chunk));
  server.child.stdin.end();
  await soon(() => said).toContain('Still serving');
  expect(await server.neighbors('hummus')).toHaveLength(3);
  for (const [flags, cause] of [
    [['--port', new URL(server.url).port], 'EADDRINUSE'],
    [['--host', '127.0.0.1'], '--host needs --port'],
    [['--port', 0, '--token-file', file('empty', '')], 'must give a token'],
  ])
    expect(await run(['watch', ...flags])).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  server.child.kill('SIGTERM');
  expect(await server.finished).toMatchObject({ code: 0, stdout: (await run(['watch', ...DISHES])).stdout });
});

it('is loaded by neither join nor a plain watch', async () => {
  const loaded = file('loaded.txt');
  const hook = file(
    'loaded.cjs',
    `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(loaded)}, [...Object.keys(require.cache), ...process.moduleLoadList].join('\\n')))`,
  );
  for (const command of ['join', 'watch']) {
    expect((await run([command, ...DISHES], { env: { NODE_OPTIONS: `-r ${hook}` } })).code).toBe(0);
    expect(readFileSync(loaded, 'utf8')).toContain('cli.cjs');
    expect(readFileSync(loaded, 'utf8')).not.toMatch(/fastify|kafkajs|pino|NativeModule http$/m);
  }
});
