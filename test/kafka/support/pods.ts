/**
 * Starts an overlay's workloads as local processes, each with the command, arguments and environment that a
 * kubelet would give it. A pod's IP is an address of its own in 127.0.0.0/8, so even the ports are the manifest's.
 */
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { bruteForce, canonical, setsOf } from '../../support/brute-force.js';
import { objectsOf } from '../../support/manifests.js';
import { seeded } from '../../support/random.js';
import { eventually, parseLines } from './jobs.js';

/** For the file `token` among the credentials. */
export const TOKEN = 'sesame';

const ENTRYPOINT = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(readFileSync('deploy/Dockerfile', 'utf8'))[1]);

/** `local` maps what only a cluster has (addresses, mounted folders, the job's name) to what stands in for it. */
function startPod({ spec }, objects, local) {
  const [container] = spec.template.spec.containers;
  const ip = `127.${randomInt(1, 255)}.${randomInt(256)}.${randomInt(1, 255)}`;
  const configMap = ({ configMapRef }) =>
    objects.find(({ kind, metadata }) => kind === 'ConfigMap' && metadata.name === configMapRef.name).data;
  const variables = [
    ...container.envFrom.flatMap((from) => Object.entries(configMap(from))),
    ...(container.env ?? []).map(({ name, value, valueFrom }) => [
      name,
      value ?? { 'status.podIP': ip }[valueFrom.fieldRef.fieldPath],
    ]),
  ];
  const standIns = Object.entries({ '/app/': `${process.cwd()}/`, '0.0.0.0': ip, ...local });
  const localised = (value) => {
    const [from, to] = standIns.find(([from]) => value.startsWith(from)) ?? ['', ''];
    return to + value.slice(from.length);
  };
  const env = Object.fromEntries(variables.map(([name, value]) => [name, localised(value)]));
  for (const value of Object.values(env)) expect(value).not.toMatch(/^(https?:\/\/)?[a-z][\w.-]*:\d+/);

  const [program, ...args] = [...(container.command ?? ENTRYPOINT), ...container.args].map(localised);
  const child = spawn(program, args, { env: { PATH: process.env.PATH, ...env } });
  const finished = Promise.all([once(child, 'close'), text(child.stderr)]).then(([[code], stderr]) => ({
    code,
    stderr,
  }));
  onTestFinished(() => (child.kill('SIGKILL'), finished));
  const get = ({ path, port }, options) =>
    fetch(`http://${ip}:${container.ports.find(({ name }) => name === port).containerPort}${path}`, options);
  return { container, child, finished, get };
}

/** Runs the overlay to a right result, and stops it. `job` is a `commandJob` on the same broker. */
export async function runOverlay(overlay, job, local) {
  const objects = objectsOf(overlay);
  const ours = objects.filter(({ metadata }) => metadata.labels?.['app.kubernetes.io/name'] === 'lsf-join');
  const startAll = (wanted) =>
    ours
      .filter(({ kind }) => kind === wanted)
      .map((workload) => startPod(workload, objects, { ...local, similar: job.name }));

  const [init] = startAll('Job');
  expect(await init.finished).toMatchObject({ code: 0 });
  const pods = startAll('Deployment');
  expect(pods).toHaveLength(5);
  for (const { container, get } of pods) {
    await eventually(async () => (await get(container.readinessProbe.httpGet)).status).toBe(200);
    expect((await get(container.livenessProbe.httpGet)).status).toBe(200);
  }

  const random = seeded(5);
  const edges = Array.from({ length: 300 }, () => [`n${random.below(40)}`, `d${random.skewed(60)}`]);
  await job.send(edges.map(([node, dimension]) => ({ op: 'add', node, dimension })));
  const rows = parseLines(await job.settled('--output-format', 'jsonl'));
  expect(canonical(rows)).toEqual(canonical(bruteForce(setsOf(edges), { topK: 10 })));

  const { spec } = ours.find(({ kind }) => kind === 'Service');
  const server = pods.find(
    ({ container }) => container.args[1] === spec.selector['app.kubernetes.io/component'],
  );
  const lookUp = async (headers) =>
    server.get({ path: '/status', port: spec.ports[0].targetPort }, { headers });
  await eventually(async () => (await (await lookUp({ authorization: `Bearer ${TOKEN}` })).json()).rows).toBe(
    rows.length,
  );
  expect((await lookUp()).status).toBe(overlay === 'trial' ? 200 : 401);

  for (const { container, get, child, finished } of pods) {
    const metrics = await (await get({ path: '/metrics', port: 'metrics' })).text();
    const own = container === server.container ? 'served_rows' : `lag\\{.*stage="${container.args.at(-1)}"`;
    expect(metrics).toMatch(new RegExp(`^lsf_join_${own}`, 'm'));
    child.kill('SIGTERM');
    expect(await finished).toMatchObject({ code: 0 });
  }
  expect((await job.status()).stages.map(({ workers }) => workers)).toEqual([0, 0, 0, 0, 0]);
}
