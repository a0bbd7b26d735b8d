/** Servers of lookups, and what brute force says that they should answer. */
import { expect, onTestFinished } from 'vitest';
import { ByteReader } from '../../schemas/codecs/avro-bytes.js';
import { codecs } from '../../schemas/codecs/codecs.js';
import { HEADER_BYTES } from '../../schemas/codecs/single-object.js';
import { bruteForce } from './brute-force.js';
import { start } from './command.js';

const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** Scores count to 9 decimals, as in `canonical`. */
const rounded = (row) => ({ ...row, score: Number(row.score.toFixed(9)) });

/** Gives a ListTable a node's list, as the result topic has it. */
export function putList(table, node, neighbors) {
  if (neighbors.length === 0) table.delete(node);
  else table.put(new ByteReader(codecs.neighbors.encode({ node, neighbors }), HEADER_BYTES));
}

export const soon = (read) => expect.poll(read, { timeout: 60_000, interval: 50 });

/** Adds `url` and `get` to a command that was started, once it says where it serves. */
export async function whenServing(started) {
  const url = await new Promise((resolve, reject) => {
    let said = '';
    started.child.stderr.on('data', (chunk) => {
      const found = /http:\/\/[\d.]+:\d+(?=["\n])/.exec((said += chunk));
      if (found) resolve(found[0]);
    });
    started.finished.then(({ stderr }) => reject(new Error(stderr)));
  });
  const get = async (path, options) => {
    const response = await fetch(url + path, options);
    const isJson = response.headers.get('content-type').includes('json');
    return { status: response.status, body: await (isJson ? response.json() : response.text()) };
  };
  const ready = () => soon(async () => (await get('/readyz')).status).toBe(200);
  const neighbors = async (node) =>
    (await get(`/neighbors/${encodeURIComponent(node)}`)).body.neighbors.map(rounded);
  return { ...started, url, get, ready, neighbors };
}

export async function servingWatch(args, env) {
  const started = start(['watch', '--port', 0, ...args], { env });
  onTestFinished(() => (started.child.kill('SIGKILL'), started.finished));
  const server = await whenServing(started);
  await server.ready();
  const send = (changes) =>
    started.child.stdin.write(changes.map((each) => `${JSON.stringify(each)}\n`).join(''));
  return { ...server, send };
}

/** A function from a node to its list. */
export function listsOf(sets, query) {
  const rows = bruteForce(sets, query).map(rounded);
  if (query.topK === undefined) {
    rows.push(...rows.map((row) => ({ ...row, node: row.neighbor, neighbor: row.node })));
    rows.sort((a, b) => b.score - a.score || byBytes(a.neighbor, b.neighbor));
  }
  return (wanted) =>
    rows
      .filter(({ node }) => node === wanted)
      .map(({ neighbor, score, overlap }) => ({ neighbor, score, overlap }));
}

/** Waits until the server has the right list for each node. */
export async function expectLists(server, nodes, sets, query) {
  const expected = nodes.map(listsOf(sets, query));
  expect(expected.flat().length).toBeGreaterThan(20);
  await soon(() => Promise.all(nodes.map(server.neighbors))).toEqual(expected);
}
