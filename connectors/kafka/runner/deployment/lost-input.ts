/** Skipping lost input would leave the result wrong without a word. */
import type { Step } from '../../../../pipeline/dataflow/pipeline.js';
import type { Connection } from '../../client/connection.js';
import { KafkaFailure, RECORDS_LOST } from '../../client/failure.js';
import { readRange } from '../../client/fetch.js';
import { offsetAt } from '../../client/offsets.js';
import type { TopicPartition } from '../../client/records.js';
import { isCompacted, readConfigIfAllowed } from '../../client/topic-config.js';
import type { Deployment } from './deployment.js';
import type { Standing } from './positions.js';

/** Of one of a task's inputs. */
export interface Reading {
  readonly step: Step;
  readonly channel: string;
  readonly source: TopicPartition;
  readonly standing: Standing;
}

export function lostInput(
  job: Deployment,
  { step, channel }: Pick<Reading, 'step' | 'channel'>,
  sign: string,
): KafkaFailure {
  const orSkip = `; or, to go on without it, reset the offsets of the group ${job.names.group(step.name)}`;
  const remedy = `Load a new job${job.roleOf(channel) === 'input' ? orSkip : ''}`;
  return new KafkaFailure(`input was lost: ${sign}. ${remedy}`, 'rejected', RECORDS_LOST);
}

export async function checkInRange(job: Deployment, connection: Connection, reading: Reading): Promise<void> {
  const { channel, source, standing } = reading;
  const offset = standing.from === 'start' && job.roleOf(channel) === 'queue' ? 0 : standing.offset;
  const start = await offsetAt(connection, source, 'start');
  const end = await offsetAt(connection, source, 'end');
  if (offset >= start && offset <= end) return;
  const holds = `partition ${source.partition} of ${source.topic} holds offsets ${start} to ${end}`;
  throw lostInput(job, reading, `${holds}, and the job had reached ${offset}`);
}

/** Compaction drops a tombstone after `delete.retention.ms`, and leaves only a gap to show for it. */
export async function checkTombstones(
  job: Deployment,
  connection: Connection,
  reading: Reading,
): Promise<void> {
  const { channel, source, standing } = reading;
  if (
    !job.isForeign(channel) ||
    standing.from === 'reset' ||
    standing.at === undefined ||
    standing.record === 0
  )
    return;
  const config = await readConfigIfAllowed(connection, source.topic);
  const kept = Date.now() - Number(config['delete.retention.ms']);
  if (!isCompacted(config) || standing.at >= kept) return;
  const recent = await offsetAt(connection, source, new Date(kept));
  const end = recent < 0 ? await offsetAt(connection, source, 'stable') : recent;
  for await (const { firstGap = Infinity } of readRange(connection, source, standing.record, end)) {
    if (firstGap >= end) continue;
    const gap = `partition ${source.partition} of ${source.topic} was compacted from offset ${firstGap} on`;
    throw lostInput(
      job,
      reading,
      `${gap}, and the job was away for longer than its delete.retention.ms, so deletes may be gone`,
    );
  }
}
