import { edits } from '../../../pipeline/channels.js';
import { hashBytes } from '../../../pipeline/similarity/ids/hash.js';
import { writeSet } from '../../../pipeline/similarity/sets/write-edits.js';
import { BlockWriters } from '../../../pipeline/stages/block-writers.js';
import { rowEvents } from '../../../pipeline/stages/table/channels.js';
import { OptionError } from '../../../schemas/errors.js';
import type { Shipment } from '../client/records.js';
import { Transactions } from '../client/transactions.js';
import type { Warn } from '../runner/deployment/check-topics.js';
import {
  prepareTopics,
  readStoredDefinition,
  shipmentOfDefinition,
  type StoredDefinition,
  type TopicOptions,
} from '../runner/deployment/definition-topic.js';
import { positionRecord, positionsOf } from '../runner/deployment/positions.js';
import { post } from '../runner/messages/codecs.js';
import { Outbox } from '../runner/messages/outbox.js';
import { writeCheckpoint, type Checkpoint } from '../runner/task/checkpoint.js';
import { copyTable, type Send } from './copy-table.js';
import { stepOf, type Followed } from './followed.js';
import { readGraphParts } from './graph.js';
import { placesIn, untilShown } from './hand-over.js';
import { CHANGES, SOURCE, type Job } from './job.js';

/**
 * Makes a job from another's graph. The old job's places in its inputs are read first and its graph afterwards, so
 * the graph has all that lies before them, and what it has beyond them is replayed. One transaction writes the graph,
 * the places and the definition. So no change can get ahead of the graph, and a call that is killed has made no job.
 */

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

  const { shipments, places } = await copyOf(old, job);
  const transactions = await Transactions.fence(connection, names.transactionalId('init', 0));
  // Only now has a rival either finished, or lost the right to.
  const rival = await readStoredDefinition(connection, names);
  if (rival) return rival;
  for (const part of shipments) await transactions.send(part);
  for (const [name, checkpoints] of places) {
    const [step] = job.steps.filter((each) => each.name === name);
    const records = checkpoints.map((checkpoint, partition) =>
      positionRecord({ step: name, partition }, [checkpoint]),
    );
    await transactions.send([{ ...positionsOf(job), records }]);
    await transactions.sendOffsets(
      names.group(name),
      checkpoints.map((checkpoint, partition) =>
        writeCheckpoint(job.inputsOfTask(step, partition)[0], checkpoint),
      ),
    );
  }
  await transactions.send([shipmentOfDefinition(names, definition)]);
  await transactions.end(true);
  // A transaction shows in all its topics once its id can be fenced.
  await Transactions.fence(connection, names.transactionalId('init', 0));
  return (await readStoredDefinition(connection, names)) ?? definition;
}

/** Gathered first, since a transaction may stay open for only so long. The places are by the new job's step. */
async function copyOf(old: Job, job: Job) {
  const [outbox, shipments, places] = [new Outbox(), [] as Shipment[][], new Map<string, Checkpoint[]>()];
  const send: Send = (output) => {
    post(job, output, outbox);
    if (outbox.isFull) shipments.push(outbox.take());
  };
  for (const followed of job.definition.follows ?? [])
    places.set(
      stepOf(followed),
      await placesIn(old, followed.job === old.names.job ? CHANGES : stepOf(followed)),
    );
  // After the changes, so that no row is read again that came before a change which is not.
  if (old.channels.has(rowEvents.name)) places.set(SOURCE, await copyTable(old, job, send));
  else if (old.definition.source) places.set(SOURCE, await placesIn(old, SOURCE));
  await untilShown(old, edits.name);
  await copyGraph(old, job, send);
  return { shipments: [...shipments, outbox.takeAll()], places };
}

async function copyGraph(old: Job, { layout: { partitions } }: Job, send: Send): Promise<void> {
  const writers = new BlockWriters(partitions);
  for await (const { store, clock } of readGraphParts(old)) {
    const { bytes, offsets, count } = store.nodeIds;
    writers.clock = Math.max(writers.clock, clock);
    for (let node = 0; node < count; node++) {
      const partition = hashBytes(bytes, offsets[node], offsets[node + 1], 0) % partitions;
      if (store.sizeOf(node) > 0) writeSet(writers.to(partition), store, node);
    }
    for (const block of writers.take(writers.clock > -Infinity))
      send({ channel: edits.name, partition: block.partition, records: [block] });
  }
}
