/** Plans, random changes and result readers for the tests of unbounded streams. */
import { changes } from '../../pipeline/channels.js';
import { EmbeddedRunner } from '../../pipeline/dataflow/embedded-runner.js';
import { Filter, iterationsOf } from '../../pipeline/similarity/filters/filter.js';
import { topology } from '../../pipeline/topology.js';
import { decodeNeighbors } from '../../schemas/codecs/neighbor-list.js';
import { joinWithPlan } from './graphs.js';

export function planOf({ measure = 'cosine', threshold, topK }, more = {}) {
  return { query: { measure, threshold, topK }, seed: 0, expectedRecall: 1, ...more };
}

export const topologyOf = (plan, config) => topology({ plan, ...config });

/** Ids whose UTF-8 order is not their UTF-16 order, nor their order as numbers. */
const ODD_IDS = ['007', '7', '__proto__', '\u{1F600}', '\uFFFD', 'a,"b"'];

export function randomChanges(random, { count, nodes, dimensions, largestSet = 6, hot = 0, erasures = 0 }) {
  const dimension = () =>
    hot > 0 && random.next() < 0.2 ? `hot${random.below(hot)}` : `d${random.skewed(dimensions)}`;
  return Array.from({ length: count }, () => {
    const index = random.below(nodes);
    const node = ODD_IDS[index] ?? String(index + 10);
    if (random.next() < erasures) return { op: 'delete-dimension', dimension: dimension() };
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
      rows = decodeNeighbors(record.neighbors).map(({ neighbor, score, overlap }) => ({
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
export function embedded(plan, partitions = 1, config = {}) {
  const counters = {};
  const count = (name, amount) => (counters[name] = (counters[name] ?? 0) + amount);
  const runner = new EmbeddedRunner(topologyOf(plan, config), { partitions, counters: { count } });
  const log = [];
  function send(batch) {
    const records = [...runner.send(changes, batch)].flat().flatMap((output) => output.records);
    for (const record of records) log.push(record);
    return records;
  }
  return { runner, counters, send, rows: () => resultOf(log) };
}

export const setChanges = (sets) =>
  Object.entries(sets).map(([node, dimensions]) => ({ op: 'set', node, dimensions: [...dimensions] }));

export const named = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);

/** Whether two nodes share a bucket in a round. */
export function meeting(plan, sets, round = 0) {
  if (plan.filter === undefined) return () => true;
  const filter = new Filter(plan.filter, plan.seed);
  const bucketsOf = (set) => filter.bucketsOf([...set], iterationsOf(plan, round));
  const buckets = new Map([...sets].map(([node, set]) => [node, bucketsOf(set)]));
  return (a, b) => buckets.get(a).some((bucket) => buckets.get(b).includes(bucket));
}

export const FILTERS = [
  { form: 'systematic', equations: 3, bits: 6, rows: 2, iterations: 3 },
  { form: 'dense', equations: 2, bits: 6, rows: 2, iterations: 2 },
  { form: 'dense', equations: 1, bits: 4, rows: 'all', iterations: 2, fold: 8 },
  { form: 'systematic', equations: 2, bits: 5, rows: 2, iterations: 2, split: 3 },
];

/** How each way of working is forced. The batch algorithm is slow to start, so it comes rarely in the mix. */
export const WAYS = {
  deltas: () => 'deltas',
  probes: () => 'probes',
  batch: () => 'batch',
  estimated: () => undefined,
  mixed: (random) => (random.next() < 0.02 ? 'batch' : random.pick(['deltas', 'probes', undefined])),
};

/** Always as WebAssembly, never, and only while a graph of a few nodes has a certain size. */
const KERNEL_BYTES = [
  { least: 0, most: 1e6 },
  { least: 0, most: 1e6 },
  { least: 0, most: 0 },
  { least: 6000, most: 18_000 },
];

/** Budgets so small that a graph of a few nodes evicts, refills, renumbers and sweeps. */
export function tinyBudgets(random, way = 'mixed') {
  return {
    way: () => WAYS[way](random),
    kernelBytes: random.pick(KERNEL_BYTES),
    spares: random.below(3),
    overlapBytes: random.pick([0, 400, 1000, 1e6]),
    storesAll: random.next() < 0.7,
    hotPostings: random.pick([1, 3, 64]),
    spareIds: random.pick([-1e9, 0, 4096]),
    shortLogBytes: random.pick([0, 200, 1e6]),
    patchedFanOut: random.pick([0, 0, 1, undefined]),
    baseSlots: random.pick([1, 5, undefined]),
    holdersForCuts: random.pick([0, 0, 3, undefined]),
  };
}
