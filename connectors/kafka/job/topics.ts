/** A job's topics and their settings. */
import { neighbors, pairs } from '../../../pipeline/channels.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import type { TopicSpec } from '../client/admin.js';
import { packedFormats } from '../formats/packed.js';
import { stateFormats } from '../formats/states.js';
import type { Job } from './job.js';
import type { JobNames } from './names.js';
import { changes, deadLetters, source } from './route.js';

const MEGABYTE = 2 ** 20;
const HOUR = 3_600_000;

const KEPT = { 'cleanup.policy': 'delete', 'retention.ms': -1, 'retention.bytes': -1 };
// Space comes back only by whole, closed segments.
const SEGMENTS = { 'segment.bytes': 128 * MEGABYTE, 'segment.ms': 6 * HOUR };
/** Its reader deletes what it has committed. */
const QUEUE = { ...KEPT, ...SEGMENTS };
const COMPACTED = { 'cleanup.policy': 'compact', ...SEGMENTS };

export function topicsOf(job: Job): TopicSpec[] {
  const { names, definition } = job;
  const { partitions, plan } = definition;
  const queues = job.steps.flatMap((step) => job.inputsOf(step)).filter((channel) => channel !== source.name);
  return [
    { topic: names.definition, partitions: 1, config: KEPT },
    { topic: names.topic(deadLetters.name), partitions: 1, config: {} },
    {
      topic: names.topic(job.output),
      partitions,
      config: { ...COMPACTED, ...roomForLists(plan.query.topK) },
    },
    ...queues.map((channel) => ({
      topic: names.topic(channel),
      partitions: job.partitionsOf(channel).length,
      config: QUEUE,
    })),
    ...Object.keys(stateFormats).map((stage) => ({
      topic: names.changelog(stage),
      partitions,
      config: COMPACTED,
    })),
  ];
}

/** Every topic that a job of this name can have, whatever its options. */
export function possibleTopics(names: JobNames): string[] {
  const channels = [changes, deadLetters, pairs, neighbors].map(({ name }) => name);
  return [
    names.definition,
    ...[...channels, ...Object.keys(packedFormats)].map((channel) => names.topic(channel)),
    ...Object.keys(stateFormats).map((stage) => names.changelog(stage)),
  ];
}

/** Any client must be able to read a list, so it is never chunked. A long one gets a higher limit instead. */
function roomForLists(topK = 0): TopicSpec['config'] {
  const bytes = Math.min((topK + 4) * (MAX_ID_BYTES + 16), 64 * MEGABYTE);
  return bytes > MEGABYTE ? { 'max.message.bytes': bytes } : {};
}
