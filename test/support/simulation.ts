/**
 * A cluster in one process. Tasks take turns at random, on batches of random size, and may crash at any
 * slice. As under a transaction, a crash drops all that the task had not committed.
 */
import { EmbeddedRunner } from '../../pipeline/dataflow/embedded-runner.js';
import { StepTask } from '../../pipeline/dataflow/step-task.js';
import { DERIVED_QUEUES, Replay } from '../../pipeline/replay.js';

export class Simulation {
  crashes = 0;
  counters = {};
  /** Committed records: channel name → partition → records. */
  logs = new Map();

  constructor(pipeline, { partitions, random, crashRate = 0.1, largestBatch = 12 }) {
    Object.assign(this, { partitions, random, crashRate, largestBatch });
    this.workers = pipeline.steps.flatMap((step) =>
      Array.from({ length: partitions }, (_, partition) => {
        return this.start({ step, partition, stores: new Map(), offsets: step.inputs.map(() => 0) });
      }),
    );
  }

  /** Takes what a replay makes of a graph, in place of the stores and the result so far. It is one transaction. */
  migrate(pipeline, sets, output) {
    const saves = new Map(this.workers.map((worker) => [worker, new Map()]));
    const hostOf = (name, partition) => ({
      logOf(store, codec) {
        const saved = new Map();
        for (const [worker, stores] of saves)
          if (worker.step.name === name && worker.partition === partition) stores.set(store, saved);
        return (key, state) =>
          state === undefined ? saved.delete(key) : saved.set(key, Buffer.from(codec.encode(state)));
      },
    });
    const replay = new Replay(
      new EmbeddedRunner(pipeline, { partitions: this.partitions, hostOf }),
      this.partitions,
    );
    for (const [node, set] of sets) replay.add(node, { dimensions: [...set], sentIn: 0, retiredIn: 0 });
    const results = [];
    const crashing = this.random.next() < 0.6;
    for (const outputs of replay.run()) {
      results.push(...outputs);
      if (crashing && this.random.next() < 0.3) return (this.crashes++, false);
    }
    this.logs.delete(output.name);
    for (const { channel, partition, records } of results) this.log(channel, partition).push(...records);
    for (const [worker, stores] of saves) {
      worker.stores = stores;
      for (const [input, { name }] of worker.step.inputs.entries())
        if (DERIVED_QUEUES.includes(name)) worker.offsets[input] = this.log(name, worker.partition).length;
      this.start(worker);
    }
    return true;
  }

  send(channel, records) {
    for (const record of records)
      this.log(channel.name, channel.partitionOf(record, this.partitions)).push(record);
  }

  /** Every committed record of a channel, in order within each partition. */
  read(channel) {
    return (this.logs.get(channel.name) ?? []).flat();
  }

  /** Lets up to this many batches run. Returns whether the pipeline has drained. */
  advance(turns) {
    for (; turns > 0; turns--) {
      const ready = this.workers.filter((worker) => this.backlogs(worker).some((log) => log.length > 0));
      if (ready.length === 0) return true;
      this.turn(this.random.pick(ready));
    }
    return false;
  }

  drain() {
    if (!this.advance(1e6)) throw new Error('the pipeline does not drain');
  }

  restartAll() {
    for (const worker of this.workers) this.start(worker);
  }

  tasksOf(stage) {
    return this.workers.flatMap(
      ({ step, task }) => task.tasks[step.stages.findIndex(({ name }) => name === stage)] ?? [],
    );
  }

  /** Keys in the committed stores, and keys that the tasks hold in memory. */
  get state() {
    const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
    return {
      saved: sum(this.workers.flatMap(({ stores }) => [...stores.values()].map(({ size }) => size))),
      held: sum(this.workers.map(({ task }) => task.size)),
    };
  }

  log(name, partition) {
    if (!this.logs.has(name)) this.logs.set(name, []);
    return (this.logs.get(name)[partition] ??= []);
  }

  backlogs({ step, partition, offsets }) {
    return step.inputs.map(({ name }, input) =>
      this.log(name, partition).slice(offsets[input], offsets[input] + this.largestBatch),
    );
  }

  /** State goes through its codec, and comes back in another order, as it may from a compacted changelog. */
  start(worker) {
    const codecs = new Map();
    worker.saves = [];
    worker.task = new StepTask(worker.step, {
      partition: worker.partition,
      partitions: this.partitions,
      count: (name, amount) => (this.counters[name] = (this.counters[name] ?? 0) + amount),
      logOf: (store, codec) => {
        codecs.set(store, codec);
        if (!worker.stores.has(store)) worker.stores.set(store, new Map());
        return (key, state) =>
          worker.saves.push({
            store,
            key,
            encode: () => (state === undefined ? undefined : Buffer.from(codec.encode(state))),
          });
      },
    });
    for (const [store, codec] of codecs) {
      const saved = [...worker.stores.get(store)]
        .map(([key, bytes]) => ({ order: this.random.next(), entry: [key, codec.decode(bytes)] }))
        .sort((a, b) => a.order - b.order);
      Array.from(worker.task.stores.get(store).restore(saved.map(({ entry }) => entry)));
    }
    if (worker.saves.length > 0) throw new Error('a restore saved state');
    return worker;
  }

  turn(worker) {
    const { random } = this;
    const backlogs = this.backlogs(worker);
    const input = random.pick([...backlogs.keys()].filter((at) => backlogs[at].length > 0));
    const batch = backlogs[input].slice(0, 1 + random.below(backlogs[input].length));

    const crashing = random.next() < this.crashRate;
    const outputs = [];
    for (const slice of worker.task.process(batch)) {
      outputs.push(...slice);
      if (crashing && random.next() < 0.5) break;
    }
    // Half of the crashes come before the commit, and the rest just after it.
    if (!crashing) this.commit(worker, input, batch, outputs);
    if (!crashing && random.next() >= this.crashRate) return;
    this.crashes++;
    this.start(worker);
  }

  commit(worker, input, batch, outputs) {
    worker.offsets[input] += batch.length;
    for (const { channel, partition, records } of outputs) this.log(channel, partition).push(...records);
    for (const { store, key, encode } of worker.saves.splice(0)) {
      const bytes = encode();
      if (bytes === undefined) worker.stores.get(store).delete(key);
      else worker.stores.get(store).set(key, bytes);
    }
  }
}
