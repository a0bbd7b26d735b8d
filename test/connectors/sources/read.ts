import { attempt } from '../../../connectors/sources/row.js';
import { SourceReader } from '../../../connectors/sources/source.js';
import { StepTask } from '../../../pipeline/dataflow/step-task.js';
import { rowEvents } from '../../../pipeline/stages/table/channels.js';
import { countRows } from '../../../pipeline/stages/table/count-rows.js';
import { table } from '../../../pipeline/stages/table/table.js';
import { EditReader, Op } from '../../../schemas/codecs/edit-block.js';
import { applyChange, edgesOf, setsOf } from '../../support/brute-force.js';

const bytes = (data) =>
  data === null || Buffer.isBuffer(data)
    ? data
    : Buffer.from(typeof data === 'string' ? data : JSON.stringify(data));

/** What the stages of a table do with its events, on two partitions. `restart` restores them from what they have logged. */
export function tableStages(source) {
  const [logs, faults] = [new Map(), []];
  const open = (stage, partition) => {
    const step = { name: stage.name, inputs: [], stages: [stage], outputs: [] };
    const log = logs.get(`${stage.name} ${partition}`) ?? new Map();
    logs.set(`${stage.name} ${partition}`, log);
    let stored;
    const task = new StepTask(step, {
      partition,
      partitions: 1,
      setAside: ({ reason }) => faults.push(reason),
      logOf: (_, codec) => {
        stored = [...log].map(([key, bytes]) => [key, codec.decode(bytes)]);
        return (key, value) => (value === undefined ? log.delete(key) : log.set(key, codec.encode(value)));
      },
    });
    for (const store of task.stores.values()) Array.from(store.restore(stored));
    return task.tasks[0];
  };
  let tables, counter;
  const restart = () => {
    tables = [0, 1].map((partition) => open(table(source, {}), partition));
    counter = open(countRows(source), 0);
  };
  restart();
  function* changesOf(event) {
    const counted = [...tables[rowEvents.partitionOf(event, 2)].process([event])].flat();
    for (const block of [...counter.process(counted)].flat())
      for (const reader = new EditReader(block); reader.next();) {
        const [op, node, dimensions] = [Object.keys(Op)[reader.op], reader.node, reader.dimensions()];
        const weights = reader.hasWeights ? dimensions.map((_, at) => reader.weightOf(at)) : undefined;
        yield op === 'set'
          ? { op, node, dimensions, weights }
          : { op, node, dimension: dimensions[0], weight: weights?.[0] };
      }
  }
  return {
    faults,
    restart,
    changesOf,
    logged: () => [...logs.values()].reduce((sum, { size }) => sum + size, 0),
  };
}

/** Reads `{key, value}` records, given as bytes, text or data, to their changes and the reasons for dead letters. */
export async function readAll(settings, given, registry, stages) {
  const source = { format: 'rows', nodeField: 'member', dimensionField: 'item', ...settings };
  const records = given.map(({ key = null, value, headers }) => ({
    key: bytes(key),
    value: bytes(value),
    headers,
  }));
  const reader = new SourceReader(source, registry);
  const isTable = source.format !== 'rows';
  const read = await (isTable ? reader.prepareRows(records) : reader.prepareChanges(records));
  const { faults, changesOf } = stages ?? tableStages(source);
  const changes = [];
  for (const record of records) {
    const { changes: found, fault } = attempt(() => read(record));
    for (const change of found) changes.push(...(isTable ? changesOf(change) : [change]));
    if (fault) faults.push(fault);
  }
  return { changes, faults };
}

export const add = (node, dimension) => ({ op: 'add', node, dimension });
export const remove = (node, dimension) => ({ op: 'remove', node, dimension });

/** Sorted. */
export function edgesAfter(changes, edges = []) {
  const sets = setsOf(edges);
  for (const change of changes) applyChange(sets, change);
  return edgesOf(sets).sort();
}
