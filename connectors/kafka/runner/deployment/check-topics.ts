/** A topic may have been made or changed by someone else, so it is checked before it is trusted. */
import { InputError, OptionError } from '../../../../schemas/errors.js';
import { partitionCount } from '../../client/admin.js';
import type { Connection } from '../../client/connection.js';
import { isProtocolError, KafkaFailure } from '../../client/failure.js';
import { offsetAt } from '../../client/offsets.js';
import {
  alterConfig,
  isCompacted,
  readConfigIfAllowed,
  spellConfig,
  type TopicConfig,
} from '../../client/topic-config.js';
import { ESSENTIAL, MESSAGE_BYTES, type JobTopic } from './topics.js';

export type Warn = (warning: string) => void;

const SIZE = 'max.message.bytes';

/** With the user's settings, which are then held to as well. */
export function withSettings(topics: readonly JobTopic[], settings: TopicConfig = {}): JobTopic[] {
  const fixed = Object.keys(settings).find((name) => ESSENTIAL.includes(name));
  if (fixed !== undefined)
    throw new OptionError('topicConfig', `cannot set ${fixed}, which the result depends on`);
  if (Number(settings[SIZE]) < MESSAGE_BYTES)
    throw new OptionError('topicConfig', `cannot set ${SIZE} below ${MESSAGE_BYTES}`);
  return topics.map((topic) => ({
    ...topic,
    config: { ...topic.config, ...settings },
    essential: [...topic.essential, ...Object.keys(settings)],
  }));
}

/** Mends the settings that it can, and refuses the rest by name. */
export async function checkTopics(
  connection: Connection,
  topics: readonly JobTopic[],
  warn: Warn,
): Promise<void> {
  for (const spec of topics) {
    const { topic, partitions, mayGrow } = spec;
    const found = await partitionCount(connection, topic);
    if (found === undefined) throw new InputError(`the job's topic ${topic} is missing: load a new job`);
    if (found < partitions || (found > partitions && !mayGrow))
      throw new InputError(
        `the topic ${topic} exists with ${found} partitions, not ${partitions}: kafka delete clears it`,
      );
    await checkSettings(connection, spec, warn);
  }
}

async function checkSettings(connection: Connection, spec: JobTopic, warn: Warn): Promise<void> {
  const { topic, config, essential } = spec;
  const actual = await readConfigIfAllowed(connection, topic);
  if (actual[SIZE] === undefined) {
    warn(`the settings of ${topic} are unchecked: allow DescribeConfigs on it`);
    return;
  }
  const wanted: TopicConfig = { [SIZE]: MESSAGE_BYTES, ...config };
  const wrong = essential.filter((name) => actual[name] !== String(wanted[name]));
  if (Number(actual[SIZE]) < Number(wanted[SIZE])) wrong.push(SIZE);
  if (wrong.length === 0) return;

  const has = `the topic ${topic} has ${spellConfig(Object.fromEntries(wrong.map((name) => [name, actual[name] ?? 'nothing'])))}`;
  if (isCompacted(config) && wrong.includes('cleanup.policy') && (await isPast(connection, spec, 'start')))
    throw new InputError(`${has}, and records of it have expired: load a new job`);
  const mended = Object.fromEntries(wrong.map((name) => [name, wanted[name]]));
  await alterConfig(connection, topic, mended).catch((error: unknown) => {
    if (!(error instanceof KafkaFailure) || !isProtocolError(error)) throw error;
    throw new InputError(`${has}, and the job needs ${spellConfig(mended)}. ${error.message}`);
  });
  warn(`${has}: set to ${spellConfig(mended)}`);
}

/** Whether that bound of any partition has left offset 0. */
export async function isPast(
  connection: Connection,
  { topic, partitions }: Pick<JobTopic, 'topic' | 'partitions'>,
  bound: 'start' | 'end',
): Promise<boolean> {
  for (let partition = 0; partition < partitions; partition++)
    if ((await offsetAt(connection, { topic, partition }, bound)) > 0) return true;
  return false;
}
