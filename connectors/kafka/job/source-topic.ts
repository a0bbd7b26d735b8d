/** The user's own topic is looked at before a job is built on it. */
import { OptionError } from '../../../schemas/errors.js';
import type { Source } from '../../../schemas/options/source.js';
import { partitionCount } from '../client/admin.js';
import type { Connection } from '../client/connection.js';
import { isCompacted, readConfigIfAllowed } from '../client/topic-config.js';
import { isPast, type Warn } from '../runner/deployment/check-topics.js';
import type { JobNames } from '../runner/deployment/names.js';
import { CHANGES, possibleTopics } from './job.js';

export async function checkedSource(
  connection: Connection,
  names: JobNames,
  source: Source,
  warn: Warn,
): Promise<Source> {
  const { topic, format } = source;
  if (possibleTopics(names).includes(topic))
    throw new OptionError('sourceTopic', "must not be one of the job's own topics");
  if (
    topic.endsWith(`.${CHANGES}`) &&
    [names.prefix.slice(0, -names.job.length - 1), 'lsf-join.'].some((prefix) => topic.startsWith(prefix))
  )
    throw new OptionError(
      'sourceTopic',
      "must hold rows, and not another job's changes: send the changes to both jobs",
    );
  if ((await partitionCount(connection, topic)) === undefined)
    throw new OptionError('sourceTopic', `must name a topic that exists, not "${topic}"`);
  const { compacted, partial } = await factsOf(connection, topic);
  if (partial) warn(`${topic} has lost its first records, and the result will lack what they held`);
  if (compacted && format === 'rows')
    warn(
      `${topic} is compacted, and a row that replaces another leaves the old edge: see --source-format table`,
    );
  return format === 'rows' ? source : { ...source, compacted, partial };
}

export async function factsOf(
  connection: Connection,
  topic: string,
): Promise<Pick<Source, 'compacted' | 'partial'>> {
  const partitions = (await partitionCount(connection, topic)) ?? 0;
  return {
    compacted: isCompacted(await readConfigIfAllowed(connection, topic)),
    partial: await isPast(connection, { topic, partitions }, 'start'),
  };
}
