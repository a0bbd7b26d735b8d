/** What to ask for, on a cluster where topics and rights are someone else's to give. */
import { USUAL_REPLICAS } from '../../client/admin.js';
import type { TopicConfig } from '../../client/topic-config.js';
import { withSettings } from './check-topics.js';
import type { TopicOptions } from './definition-topic.js';
import type { Deployment } from './deployment.js';
import { MESSAGE_BYTES, topicsOf } from './topics.js';

export interface Provisions {
  readonly topics: readonly {
    name: string;
    partitions: number;
    replicationFactor: number;
    config: TopicConfig;
  }[];
  readonly acls: readonly {
    resource: string;
    pattern: 'prefixed' | 'literal';
    name: string;
    operations: string[];
  }[];
}

export function provisionsOf(
  job: Deployment,
  { replicationFactor = USUAL_REPLICAS, topicConfig }: TopicOptions,
): Provisions {
  const own = { pattern: 'prefixed', name: job.names.prefix } as const;
  const foreign = [...job.channels.keys()].filter((channel) => job.isForeign(channel));
  return {
    topics: withSettings(topicsOf(job), topicConfig).map(({ topic, partitions, config }) => ({
      name: topic,
      partitions,
      replicationFactor,
      config: { 'max.message.bytes': MESSAGE_BYTES, ...config },
    })),
    acls: [
      // Delete is for the records that a task has done with.
      { resource: 'topic', ...own, operations: ['Read', 'Write', 'Delete', 'DescribeConfigs'] },
      { resource: 'group', ...own, operations: ['Read'] },
      { resource: 'transactional-id', ...own, operations: ['Write'] },
      ...foreign.map((channel) => ({
        resource: 'topic',
        pattern: 'literal' as const,
        name: job.topicOf(channel),
        operations: ['Read', 'DescribeConfigs'],
      })),
    ],
  };
}
