/** The faults. Each calls `recover` with the blow itself, and that may time it until the job has caught up. */
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { until } from './processes.js';
import { batchesOn, contentsOf } from './segments.js';
import { PARTITIONS, SESSION_SECONDS, TASKS } from './trial.js';

/** Past the controller's 9 seconds, so that the broker wakes to find that it leads nothing. */
const BROKER_FREEZE_SECONDS = 12;
const MOST_WORKERS = 4;
const MOST_BURSTS = 60;

async function newWorker(trial) {
  const worker = trial.addWorker();
  await until('a new worker has tasks', () => worker.tasks > 0);
}

/** A worker that has tasks, and another to take them. */
async function victimOf(trial, random) {
  const index = random.below(MOST_WORKERS);
  if (trial.workers.length < 2) await newWorker(trial);
  const busy = trial.workers.filter(({ tasks }) => tasks > 0);
  return busy[index % busy.length];
}

/** It comes back while the next faults go on. Only one broker is ever away. */
const restartBroker = (signal) => async (trial, random, recover) => {
  await trial.copyQueuesOnceInSync();
  const broker = random.pick(trial.cluster.nodes);
  await recover(() => broker.stop(signal));
  trial.cluster.returning = broker.start();
};

/** On every replica, since any of them may serve the restore. */
function isCompacted(trial, name) {
  try {
    return trial.cluster.nodes.every((broker) =>
      Array.from({ length: PARTITIONS }).every(
        (_, partition) => contentsOf(batchesOn(broker, trial.topic(name), partition)).compacted > 0,
      ),
    );
  } catch (error) {
    // The cleaner was swapping a segment.
    if (error.code === 'ENOENT') return false;
    throw error;
  }
}

export const FAULTS = {
  async 'worker killed'(trial, random, recover) {
    const victim = await victimOf(trial, random);
    await recover(() => trial.stopWorker(victim, 'SIGKILL'));
  },

  async 'worker frozen'(trial, random, recover) {
    const victim = await victimOf(trial, random);
    const others = trial.workers.filter((worker) => worker !== victim);
    await recover(async () => {
      victim.child.kill('SIGSTOP');
      await setTimeout(SESSION_SECONDS * 1000);
      await until(
        'the others have all tasks',
        () => others.reduce((sum, { tasks }) => sum + tasks, 0) === TASKS,
      );
    });
    const seen = victim.log.length;
    victim.child.kill('SIGCONT');
    await until('the zombie rejoins', () => victim.log.slice(seen).some(({ msg }) => msg === 'assigned'));
  },

  async 'worker added'(trial, random, recover) {
    if (trial.workers.length >= PARTITIONS) await trial.stopWorker(trial.workers[0], 'SIGTERM');
    await recover(() => newWorker(trial));
  },

  async 'worker stopped'(trial, random, recover) {
    const victim = await victimOf(trial, random);
    await recover(() => trial.stopWorker(victim, 'SIGTERM'));
  },

  async 'all workers killed, changelogs compacted'(trial, random, recover) {
    // A log of sets has nothing to compact until it has outgrown them, and been swept.
    const isDone = () => trial.scenario.stateful.every((step) => isCompacted(trial, `${step}-state`));
    for (let bursts = 0; bursts < MOST_BURSTS && !isDone(); bursts++) {
      trial.burst();
      await setTimeout(500);
      await trial.caughtUp();
    }
    await trial.cluster.returning;
    const { stateful } = trial.scenario;
    await until('the changelogs are compacted', () =>
      stateful.every((stage) => isCompacted(trial, `${stage}-state`)),
    );
    await recover(async () => {
      await Promise.all([...trial.workers].map((worker) => trial.stopWorker(worker, 'SIGKILL')));
      await newWorker(trial);
    });
    const restored = ({ msg, stage, keys }) => msg === 'task running' && stateful.includes(stage) && keys > 0;
    await until(
      'every compacted partition is restored',
      () => trial.workers[0].log.filter(restored).length >= stateful.length * PARTITIONS,
    );
  },

  async 'leaders moved'(trial, random, recover) {
    const partitions = await trial.witness.describe(trial.topics);
    const moves = partitions.map(({ leader, inSync, ...partition }) => ({
      ...partition,
      leader: random.pick(inSync.filter((broker) => broker !== leader)) ?? leader,
    }));
    await recover(async () => assert.ok((await trial.witness.lead(moves)) > 0, 'no leader moved'));
  },

  async 'input aborted'(trial, random, recover) {
    const poison = ['a', 'b'].map((name) => ({ op: 'set', node: `aborted-${name}`, dimensions: ['x'] }));
    const values = poison.map((change) => JSON.stringify(change));
    await recover(() => trial.witness.abort(trial.topic('changes'), values));
  },

  'broker killed': restartBroker('SIGKILL'),
  'broker stopped': restartBroker('SIGTERM'),

  async 'broker frozen'(trial, random, recover) {
    await trial.copyQueuesOnceInSync();
    const { pid } = random.pick(trial.cluster.nodes);
    await recover(async () => {
      process.kill(pid, 'SIGSTOP');
      await setTimeout(BROKER_FREEZE_SECONDS * 1000);
      process.kill(pid, 'SIGCONT');
    });
  },
};

/** Dealt in shuffled hands, so that even 8 faults strike the workers in every way, the leaders and a broker. */
export function scheduleOf(random, count) {
  const ofBrokers = ['broker stopped', 'broker killed', 'broker frozen'];
  const others = Object.keys(FAULTS).filter((name) => !ofBrokers.includes(name));
  const schedule = [];
  for (let round = 0; schedule.length < count; round++) {
    const hand = [...others, ofBrokers[round % ofBrokers.length]];
    while (hand.length > 0) schedule.push(...hand.splice(random.below(hand.length), 1));
  }
  return schedule.slice(0, count);
}
