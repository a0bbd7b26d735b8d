/** A deployment's topics and their settings. */
import type { TopicSpec } from '../../client/admin.js';
import type { Deployment } from './deployment.js';

const MEGABYTE = 2 ** 20;
const HOUR = 3_600_000;

const KEPT = { 'cleanup.policy': 'delete', 'retention.ms': -1, 'retention.bytes': -1 };
// Space comes back only by whole, closed segments.
const SEGMENTS = { 'segment.bytes': 128 * MEGABYTE, 'segment.ms': 6 * HOUR };
/** Its reader deletes what it has committed. */
const QUEUE = { ...KEPT, ...SEGMENTS };
export const COMPACTED = { 'cleanup.policy': 'compact', ...SEGMENTS };

export function topicsOf(deployment: Deployment): TopicSpec[] {
  const { names, layout, steps, channels } = deployment;
  const own = [...channels].filter(([name]) => !deployment.isForeign(name));
  return [
    { topic: names.definition, partitions: 1, config: KEPT },
    { topic: names.deadLetters, partitions: 1, config: {} },
    ...own.map(([name, { role }]) => ({
      topic: names.topic(name),
      partitions: deployment.partitionsOf(name).length,
      config: layout.topics?.[name]?.config ?? (role === 'output' ? {} : QUEUE),
    })),
    ...steps
      .flatMap((step) => deployment.storesOf(step))
      .map((store) => ({ topic: names.changelog(store), partitions: layout.partitions, config: COMPACTED })),
  ];
}
