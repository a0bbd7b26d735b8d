import { EmbeddedRunner } from '../../../../pipeline/dataflow/embedded-runner.js';
import type { Counts } from '../../../../pipeline/dataflow/stage.js';
import type { TimeSlice } from '../../../../pipeline/dataflow/time-slice.js';
import { DERIVED_QUEUES, Replay } from '../../../../pipeline/replay.js';
import { codecs } from '../../../../schemas/codecs/codecs.js';
import type { FirstNodeState } from '../../../../schemas/records.js';
import type { Connection } from '../../client/connection.js';
import { offsetAt } from '../../client/offsets.js';
import type { CommittedOffset, OutgoingRecord, Shipment } from '../../client/records.js';
import { positionRecord, positionsOf } from '../../runner/deployment/positions.js';
import { post } from '../../runner/messages/codecs.js';
import { LatestValues, readLatest } from '../../runner/messages/latest-values.js';
import { Outbox } from '../../runner/messages/outbox.js';
import { Changelog } from '../../runner/task/changelog.js';
import { writeCheckpoint, type Checkpoint } from '../../runner/task/checkpoint.js';
import type { Job } from '../job.js';
import type { LockedTask } from './lock-out.js';
import { rebuildTable } from './rebuild-table.js';

/** Works out all that a migration writes. It writes nothing itself. */

export interface Rebuilt {
  readonly shipments: readonly Shipment[];
  /** By step. */
  readonly offsets: ReadonlyMap<string, readonly CommittedOffset[]>;
}

export async function rebuild(
  job: Job,
  connection: Connection,
  tasks: readonly LockedTask[],
  timeSlice: TimeSlice,
): Promise<Rebuilt> {
  const { partitions } = job.layout;
  const changelogs: Changelog[] = [];
  const counts = new Map<string, Counts>();
  const runner = new EmbeddedRunner(job.pipeline, {
    partitions,
    hostOf(step, partition) {
      const counted: Counts = {};
      counts.set(`${step} ${partition}`, counted);
      return {
        count: (name, amount) => (counted[name] = (counted[name] ?? 0) + amount),
        logOf(store, codec) {
          const changelog = new Changelog({ topic: job.names.changelog(store), partition }, codec);
          changelogs.push(changelog);
          return (key, value) => changelog.save(key, value);
        },
      };
    },
  });
  const replay = new Replay(runner, partitions);
  for (const task of tasks.filter(({ step }) => step.name === 'ingest'))
    await readGraph(job, connection, task, replay);

  const shipments = await correctResult(job, connection, replay, timeSlice);
  await rebuildTable(job, connection, tasks, runner, timeSlice);
  for (const changelog of changelogs) {
    const wanted = new LatestValues();
    for (const records of changelog.flush()) wanted.apply(records);
    const records = [...(await readLatest(connection, changelog.target)).changesTo(wanted)];
    shipments.push({ ...changelog.target, records });
  }

  const offsets = new Map(job.steps.map(({ name }) => [name, [] as CommittedOffset[]]));
  const positions: OutgoingRecord[] = [];
  for (const { step, partition, inputs, checkpoints } of tasks) {
    const written: Checkpoint[] = [];
    const keys = runner.tasksOfStep(step.name).at(partition)?.size ?? 0;
    const totals = withRound(replay.round, checkpoints[0].totals, counts.get(`${step.name} ${partition}`));
    for (const [index, input] of inputs.entries()) {
      const end =
        DERIVED_QUEUES.includes(step.inputs[index].name) && (await offsetAt(connection, input, 'end'));
      const { offset, record } = end === false ? checkpoints[index] : { offset: end, record: end };
      // A record that was half done is done again. Edits are idempotent.
      written.push({ offset, record, entry: 0, keys, totals, reached: {} });
      offsets.get(step.name)?.push(writeCheckpoint(input, written[index]));
    }
    positions.push(positionRecord({ step: step.name, partition }, written));
  }
  shipments.push({ ...positionsOf(job), records: positions });
  return { shipments: shipments.filter(({ records }) => records.length > 0), offsets };
}

async function readGraph(job: Job, connection: Connection, task: LockedTask, replay: Replay): Promise<void> {
  const changelog = new Changelog(
    { topic: job.names.changelog('ingest'), partition: task.partition },
    codecs.ingestState,
  );
  let nodes = 0;
  for (const [node, state] of changelog.states(await changelog.read(connection, () => {}))) {
    replay.add(node, state as FirstNodeState);
    nodes++;
  }
  const [{ keys, reached }] = task.checkpoints;
  if (reached !== undefined && nodes !== keys)
    throw changelog.lost(`holds ${nodes} keys, and the job had ${keys}`);
}

/** Only the rows that differ are written. A matching keeps the pairs of its earlier rounds. */
async function correctResult(
  job: Job,
  connection: Connection,
  replay: Replay,
  timeSlice: TimeSlice,
): Promise<Shipment[]> {
  const targets = job.partitionsOf(job.output);
  const wanted = targets.map(() => new LatestValues());
  const outbox = new Outbox();
  for (const outputs of replay.run()) {
    for (const output of outputs) post(job, output, outbox);
    for (const { partition, records } of outbox.takeAll()) wanted[partition].apply(records);
    if (timeSlice.isOver) await timeSlice.wait();
  }
  const shipments: Shipment[] = [];
  const withdraws = job.definition.plan.rounds === undefined;
  for (const target of targets) {
    const changes = (await readLatest(connection, target)).changesTo(wanted[target.partition]);
    shipments.push({ ...target, records: [...changes].filter(({ value }) => withdraws || value !== null) });
  }
  return shipments;
}

/** A task's totals stay, but for those of the round that was done again. */
function withRound(round: number, totals: Counts, replayed: Counts = {}): Counts {
  const isOfRound = ([name]: [string, unknown]) => name.endsWith(`.${round}`);
  return Object.fromEntries([
    ...Object.entries(totals).filter((total) => !isOfRound(total)),
    ...Object.entries(replayed).filter(isOfRound),
  ]);
}
