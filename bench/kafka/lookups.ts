/** `kafka serve` while changes flow, beside a bare node:http server that returns a constant. The two take turns. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import autocannon from 'autocannon';
import type { Overview } from '../../connectors/lookup/lookups.js';
import { mix } from '../../pipeline/similarity/ids/hash.js';
import { DriftingGraph } from '../live/drifting-graph.js';
import { edgesOfFile, publicGraph, writeGraph } from '../support/graphs.js';
import { lsfJoin } from '../support/product.js';
import { TODAY } from '../support/release.js';
import { count, memory, perSecond, times, verdict } from '../support/report.js';
import type { Measure, Rows } from './costs.js';
import { RunningJob, Worker } from './running-job.js';
import { sender } from './traffic.js';

const TURNS = 3;
const TURN_SECONDS = 3;
const CONNECTIONS = 32;
const CHANGES_A_SECOND = 100;
const NODES_ASKED = 2000;

const BARE = `
  const server = require('node:http').createServer((_, response) => response.end('{"neighbors":[]}'));
  server.listen(0, '127.0.0.1', () => console.error('http://127.0.0.1:' + server.address().port));`;

/** Prints what the process holds after a collection, when it is signalled. */
const WEIGH = `process.on('SIGUSR2', () => {
  gc();
  gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  console.log(heapUsed + arrayBuffers);
})`;

class Server extends Worker {
  url = '';

  static async start(args: readonly string[]): Promise<Server> {
    const hook = `data:text/javascript,${encodeURIComponent(WEIGH)}`;
    const child = spawn(process.execPath, ['--expose-gc', '--import', hook, ...args]);
    const server = new Server(child);
    process.once('exit', () => child.kill());
    const said = String((await once(child.stderr, 'data'))[0]);
    server.url = /http:[^"\s]+/.exec(said)?.[0] ?? '';
    if (server.url === '') throw new Error(said);
    while (!(await fetch(`${server.url}/readyz`)).ok) await setTimeout(100);
    return server;
  }

  async heldBytes(): Promise<number> {
    this.child.kill('SIGUSR2');
    return Number(String((await once(this.child.stdout as Readable, 'data'))[0]));
  }

  async load(paths: readonly string[]): Promise<{ rate: number; cpu: number }> {
    const before = this.cpuSeconds;
    const { requests, non2xx, errors, samples } = (await autocannon({
      url: this.url,
      connections: CONNECTIONS,
      duration: TURN_SECONDS,
      // Each connection asks for its own nodes.
      setupClient: (client) => client.setRequests(shareOf(paths).map((path) => ({ method: 'GET', path }))),
    })) as autocannon.Result & { samples: number };
    if (non2xx + errors > 0) throw new Error(`${non2xx + errors} requests failed`);
    return { rate: requests.total / samples, cpu: (this.cpuSeconds - before) / requests.total };
  }
}

let shares = 0;

function shareOf(paths: readonly string[]): string[] {
  const share = shares++ % CONNECTIONS;
  return paths.filter((_, at) => at % CONNECTIONS === share);
}

export const lookups: Measure = async (brokers, context) => {
  const source = await publicGraph('cit-HepPh')(context);
  const rows: Rows = [];
  for (const question of ['--top-k 10', '--threshold 0.2']) {
    const graph = new DriftingGraph(edgesOfFile(source.path));
    const measured = await RunningJob.with(TODAY, brokers, question, async (running) => {
      const job = ['--brokers', brokers.join(), '--job', running.job.names.job];
      const server = await Server.start(lsfJoin('kafka', 'serve', '--port', 0, ...job).slice(1));
      const bare = await Server.start(['-e', BARE]);
      try {
        const empty = await server.heldBytes();
        running.startWorker();
        await running.load(writeGraph('start', graph.edges, context).path);
        const turns = await takeTurns(running, graph, [server, bare]);
        const status = (await (await fetch(`${server.url}/status`)).json()) as Overview & { rows: number };
        return { turns, rows: status.rows, bytes: (await server.heldBytes()) - empty };
      } finally {
        for (const { child } of [server, bare]) child.kill('SIGKILL');
      }
    });
    const [ours, theirs] = measured.turns;
    const [share, rowBytes] = [ours.rate / theirs.rate, measured.bytes / measured.rows];
    const micros = (seconds: number) => `${count(1e6 * seconds)} µs`;
    rows.push(
      [
        `Lookups of 10: ${source.name} ${question}`,
        `${perSecond(ours.rate)}; bare ${perSecond(theirs.rate)}`,
        times(share),
        verdict('0.5×', share >= 0.5),
      ],
      [
        'The same: CPU for a request',
        `${micros(ours.cpu)}; bare ${micros(theirs.cpu)}`,
        times(ours.cpu / theirs.cpu),
        verdict('2×', ours.cpu <= 2 * theirs.cpu),
      ],
      [
        'The same: memory',
        `${memory(measured.bytes)} for ${count(measured.rows)} rows`,
        `${count(rowBytes)} B a row`,
        verdict('40', rowBytes < 40),
      ],
    );
  }
  return rows;
};

/** Each server's median turn, after one to warm up. */
async function takeTurns({ job }: RunningJob, graph: DriftingGraph, servers: readonly Server[]) {
  const nodes = [...new Set(graph.edges.map(([node]) => node))];
  const paths = Array.from(
    { length: NODES_ASKED },
    (_, at) => `/neighbors/${nodes[mix(at + 1) % nodes.length]}?limit=10`,
  );
  const send = await sender(job);
  const turns = servers.map(() => [] as Awaited<ReturnType<Server['load']>>[]);
  const ended = new AbortController();
  const flow = async () => {
    while (!ended.signal.aborted)
      await Promise.all([send(graph.changes(CHANGES_A_SECOND / 2)), setTimeout(500)]);
  };
  const measure = async () => {
    for (let turn = 0; turn <= TURNS; turn++)
      for (const [at, server] of servers.entries()) turns[at].push(await server.load(paths));
  };
  await Promise.all([flow(), measure().finally(() => ended.abort())]);
  const middle = (values: number[]) => values.slice(1).sort((a, b) => a - b)[TURNS >> 1];
  return turns.map((each) => ({
    rate: middle(each.map(({ rate }) => rate)),
    cpu: middle(each.map(({ cpu }) => cpu)),
  }));
}
