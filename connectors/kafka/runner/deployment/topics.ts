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

/** A cluster may compact by default, and would then refuse a record without a key. */
const EXPIRING = { 'cleanup.policy': 'delete' };

/** Kafka's default. Batches and chunks are cut to fit it. */
export const MESSAGE_BYTES = 1_048_588;

export interface JobTopic extends TopicSpec {
  /** Of its settings, those that the result depends on. */
  readonly essential: readonly string[];
  /** Clients write to it, so it may hold records before the job exists. */
  readonly isInput?: boolean;
  readonly mayGrow?: boolean;
}

export const ESSENTIAL = Object.keys(KEPT);
const POLICY = ['cleanup.policy'];

export function topicsOf(deployment: Deployment): JobTopic[] {
  const { names, layout, steps, channels } = deployment;
  const own = [...channels].filter(([name]) => !deployment.isForeign(name));
  const positions = { ...COMPACTED, 'segment.bytes': 16 * MEGABYTE };
  return [
    { topic: names.definition, partitions: 1, config: KEPT, essential: ESSENTIAL, mayGrow: true },
    { topic: names.deadLetters, partitions: 1, config: EXPIRING, essential: POLICY, mayGrow: true },
    { topic: names.positions, partitions: 1, config: positions, essential: POLICY, mayGrow: true },
    ...own.map(([name, { role }]) => {
      const given = layout.topics?.[name]?.config;
      return {
        topic: names.topic(name),
        partitions: deployment.partitionsOf(name).length,
        config: given ?? (role === 'output' ? EXPIRING : QUEUE),
        // An input's retention is the user's to shorten, since a loss there is noticed.
        essential: role === 'queue' ? ESSENTIAL : role === 'input' || given ? POLICY : [],
        isInput: role === 'input',
        mayGrow: deployment.mayGrow(name),
      };
    }),
    ...steps
      .flatMap((step) => deployment.storesOf(step))
      .map((store) => ({
        topic: names.changelog(store),
        partitions: layout.partitions,
        config: COMPACTED,
        essential: POLICY,
      })),
  ];
}
