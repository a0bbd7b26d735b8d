/**
 * Makes a job from another's graph. The old job's offsets in its changes are read first and its graph afterwards, so
 * the graph has all that lies before them, and what it has beyond them is replayed. One transaction writes the graph,
 * the offsets and the definition. So no change can get ahead of the graph, and a call that is killed has made no job.
 */
import { setTimeout } from 'node:timers/promises';
import { edits } from '../../../pipeline/channels.js';
import { hashBytes } from '../../../pipeline/similarity/ids/hash.js';
import { writeSet } from '../../../pipeline/similarity/sets/write-edits.js';
import { BlockWriters } from '../../../pipeline/stages/block-writers.js';
import { OptionError } from '../../../schemas/errors.js';
import { offsetAt } from '../client/offsets.js';
import type { CommittedOffset, Shipment } from '../client/records.js';
import { Transactions } from '../client/transactions.js';
import type { Warn } from '../runner/deployment/check-topics.js';
import {
  prepareTopics,
  readStoredDefinition,
  shipmentOfDefinition,
  type StoredDefinition,
  type TopicOptions,
} from '../runner/deployment/definition-topic.js';
import { endsOf } from '../runner/deployment/drain.js';
import { Positions } from '../runner/deployment/positions.js';
import { post } from '../runner/messages/codecs.js';
import { Outbox } from '../runner/messages/outbox.js';
import { writeCheckpoint } from '../runner/task/checkpoint.js';
import { stepOf, type Followed } from './followed.js';
import { readGraphParts } from './graph.js';
import { CHANGES, type Job } from './job.js';

const POLL_MILLISECONDS = 50;
/** A transaction that stays open for longer than this is taken to be a dead worker's. */
const OPEN_MILLISECONDS = 5000;

/** The old job, and those that it follows in turn. */
export function lineageOf({ names, definition: { id, follows = [] } }: Job, newName: string): Followed[] {
  const lineage = [{ job: names.job, id }, ...follows];
  if (lineage.some(({ job }) => job === newName))
    throw new OptionError('fromJob', `must not be "${newName}", nor a job that follows it`);
  return lineage;
}

/** As `deploy`. */
export async function deployFrom(
  old: Job,
  job: Job,
  definition: StoredDefinition,
  options: TopicOptions,
  warn: Warn,
): Promise<StoredDefinition> {
  const { connection, names } = job;
  // The topics may hold what a killed call wrote and never committed.
  const quicker = await prepareTopics(job, { ...options, mayHoldAborted: true }, warn);
  if (quicker) return quicker;
  const offsets = await offsetsToFollowFrom(old, job);
  await untilEditsShow(old);
  const shipments = await shipmentsOfGraph(old, job);

  const transactions = await Transactions.fence(connection, names.transactionalId('init', 0));
  // Only now has a rival either finished, or lost the right to.
  const rival = await readStoredDefinition(connection, names);
  if (rival) return rival;
  for (const part of shipments) await transactions.send(part);
  await transactions.send([shipmentOfDefinition(names, definition)]);
  const [first, ...others] = offsets;
  for (const [group, committed] of others) await transactions.sendOffsets(group, committed);
  await transactions.commit(...first);
  // A transaction shows in all its topics once its id can be fenced.
  await Transactions.fence(connection, names.transactionalId('init', 0));
  return (await readStoredDefinition(connection, names)) ?? definition;
}

/** By the new job's group. */
async function offsetsToFollowFrom(old: Job, job: Job): Promise<[string, CommittedOffset[]][]> {
  const offsets: [string, CommittedOffset[]][] = [];
  for (const followed of job.definition.follows ?? []) {
    const channel = followed.job === old.names.job ? CHANGES : stepOf(followed);
    const [step] = old.steps.filter(({ inputs }) => inputs[0].name === channel);
    const tasks = await old.tasksOf(step);
    const standings = await new Positions(old, old.connection).of(step, [...tasks.keys()]);
    const starts = standings.map(([{ offset, record, entry }], partition) =>
      writeCheckpoint(tasks[partition][0], { offset, record, entry, keys: 0, totals: {} }),
    );
    offsets.push([job.names.group(stepOf(followed)), starts]);
  }
  return offsets;
}

/** What was routed before those offsets is in `edits` by now, but an open transaction may hide it. */
async function untilEditsShow(old: Job): Promise<void> {
  const partitions = old.partitionsOf(edits.name);
  const ends = await endsOf(old, partitions);
  let deadline = performance.now() + OPEN_MILLISECONDS;
  for (const [index, source] of partitions.entries())
    while ((await offsetAt(old.connection, source, 'stable')) < ends[index]) {
      await setTimeout(POLL_MILLISECONDS);
      if (performance.now() < deadline) continue;
      await fenceRouting(old);
      deadline = Infinity;
    }
}

/** Aborts what is open. A task that is alive after all starts over, and loses nothing. */
async function fenceRouting(old: Job): Promise<void> {
  for (const step of old.steps.filter((step) => old.readsInput(step)))
    for (const partition of (await old.tasksOf(step)).keys())
      await Transactions.fence(old.connection, old.names.transactionalId(step.name, partition));
}

/** Gathered first, since a transaction may stay open for only so long. */
async function shipmentsOfGraph(old: Job, job: Job): Promise<Shipment[][]> {
  const { partitions } = job.layout;
  const writers = new BlockWriters(partitions);
  const outbox = new Outbox();
  const shipments: Shipment[][] = [];
  for await (const { store, clock } of readGraphParts(old)) {
    const { bytes, offsets, count } = store.nodeIds;
    writers.clock = Math.max(writers.clock, clock);
    for (let node = 0; node < count; node++) {
      const partition = hashBytes(bytes, offsets[node], offsets[node + 1], 0) % partitions;
      if (store.sizeOf(node) > 0) writeSet(writers.to(partition), store, node);
    }
    for (const block of writers.take(writers.clock > -Infinity)) {
      post(job, { channel: edits.name, partition: block.partition, records: [block] }, outbox);
      if (outbox.isFull) shipments.push(outbox.take());
    }
  }
  return [...shipments, outbox.takeAll()];
}
