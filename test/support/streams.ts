/** Plans, random changes and result readers for the tests of unbounded streams. */
import { edits } from '../../pipeline/channels.js';
import { EmbeddedRunner } from '../../pipeline/dataflow/embedded-runner.js';
import { topology } from '../../pipeline/topology.js';
import { joinWithPlan } from './graphs.js';

export function planOf({ measure = 'cosine', threshold, topK }, more = {}) {
  return { query: { measure, threshold, topK }, seed: 0, expectedRecall: 1, ...more };
}

export const topologyOf = (plan) => topology({ plan });

/** Ids whose UTF-8 order is not their UTF-16 order, nor their order as numbers. */
const ODD_IDS = ['007', '7', '__proto__', '\u{1F600}', '\uFFFD', 'a,"b"'];

export function randomChanges(random, { count, nodes, dimensions, largestSet = 6, hot = 0 }) {
  const dimension = () =>
    hot > 0 && random.next() < 0.2 ? `hot${random.below(hot)}` : `d${random.skewed(dimensions)}`;
  return Array.from({ length: count }, () => {
    const index = random.below(nodes);
    const node = ODD_IDS[index] ?? String(index + 10);
    const op = random.pick(['add', 'add', 'add', 'remove', 'remove', 'set', 'set', 'delete']);
    if (op === 'delete') return { op, node };
    if (op !== 'set') return { op, node, dimension: dimension() };
    return { op, node, dimensions: Array.from({ length: random.below(largestSet + 1) }, dimension) };
  });
}

/** The rows that a stream of output records leaves. It throws at a record that changes nothing. */
export function resultOf(records) {
  const table = new Map();
  for (const { op, ...record } of records) {
    const key = JSON.stringify([record.node, record.neighbor]);
    let rows = op === 'upsert' ? [record] : [];
    if (op === 'list')
      rows = record.neighbors.map(({ neighbor, score, overlap }) => ({
        node: record.node,
        neighbor,
        score,
        overlap,
      }));
    if (JSON.stringify(table.get(key) ?? []) === JSON.stringify(rows)) {
      throw new Error(`this changes nothing: ${op} ${JSON.stringify(record)}`);
    }
    table.set(key, rows);
  }
  return [...table.values()].flat();
}

/** The rows of a bounded run of the same plan. */
export const batchRows = async (plan, graph) => (await joinWithPlan(graph, plan)).rows;

/** Feeds changes to the embedded runner a batch at a time, and returns each batch's output records. */
export function embedded(plan, partitions = 1) {
  const counters = {};
  const count = (name, amount) => (counters[name] = (counters[name] ?? 0) + amount);
  const runner = new EmbeddedRunner(topologyOf(plan), { partitions, counters: { count } });
  const log = [];
  function send(changes) {
    const records = [...runner.send(edits, changes)].flat().flatMap((parcel) => parcel.records);
    for (const record of records) log.push(record);
    return records;
  }
  return { runner, counters, send, rows: () => resultOf(log) };
}

export const setChanges = (sets) =>
  Object.entries(sets).map(([node, dimensions]) => ({ op: 'set', node, dimensions: [...dimensions] }));

export const named = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);
