/**
 * The similarity join as the `kafka` commands deploy it. Clients partition their topics as they like, so a step
 * before the five stages reads each of those, and partitions it by node.
 */
import { edits, neighbors, pairs } from '../../../pipeline/channels.js';
import { packedCodecs } from '../../../pipeline/codecs/packed.js';
import type { Flow } from '../../../pipeline/dataflow/batch.js';
import type { MessageCodec } from '../../../pipeline/dataflow/codec.js';
import { Pipeline } from '../../../pipeline/dataflow/pipeline.js';
import type { SetTable } from '../../../pipeline/similarity/sets/columns.js';
import { STAGE_NAMES } from '../../../pipeline/stages/names.js';
import { fiveStages, outputOf, writeResults } from '../../../pipeline/topology.js';
import { InputError } from '../../../schemas/errors.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import type { JobOptions } from '../../../schemas/options/cluster.js';
import type { Change } from '../../../schemas/records.js';
import type { SchemaRegistry } from '../../registry/client.js';
import type { TopicSpec } from '../client/admin.js';
import { Connection } from '../client/connection.js';
import { readStoredDefinition } from '../runner/deployment/definition-topic.js';
import type { Holdings } from '../runner/deployment/delete.js';
import { Deployment } from '../runner/deployment/deployment.js';
import { JobNames } from '../runner/deployment/names.js';
import { COMPACTED } from '../runner/deployment/topics.js';
import { definitionOf, type Definition } from './definition.js';
import { changesCodec, sourceCodec } from './inputs.js';
import { framed } from './result-framing.js';

export const CHANGES = 'changes';
/** The user's own topic. The job only reads it. */
const SOURCE = 'source';

export class Job extends Deployment {
  /** The channel that holds the result. */
  readonly output: string;

  constructor(
    names: JobNames,
    readonly definition: Definition,
    connection: Connection,
    registry?: SchemaRegistry,
  ) {
    const { plan, source, inputPartitions } = definition;
    const pipeline = new Pipeline();
    const route = (stage: string, name: string, codec: MessageCodec<Change>) =>
      pipeline
        .read<Change, SetTable>({ name, partitionOf: () => 0, codec, coalesces: true })
        .apply<Flow<Change, SetTable>, never>({
          name: stage,
          open: () => ({ process: (changes) => [changes] }),
        });
    if (source) route('source', SOURCE, sourceCodec(source, registry)).write(edits);
    const results = route('route', CHANGES, changesCodec(registry))
      .shuffle(edits)
      .apply(fiveStages({ plan }));
    const output = framed(outputOf({ plan }), definition.registry?.framing);
    writeResults(results, { plan }, output);

    const topics = {
      [CHANGES]: { partitions: inputPartitions },
      [SOURCE]: { foreign: source?.topic },
      [output.name]: { config: { ...COMPACTED, ...roomForLists(plan.query.topK) } },
    };
    super(names, pipeline, { ...definition, topics }, connection);
    this.output = output.name;
  }
}

/** Routing goes with ingest. */
export function withRouting(stages: readonly string[]): string[] {
  return stages.flatMap((stage) => (stage === 'ingest' ? ['source', 'route', stage] : stage));
}

/** Every topic that a job of this name can have, whatever its options. */
export function possibleTopics(names: JobNames): string[] {
  const channels = [CHANGES, pairs.name, neighbors.name, ...Object.keys(packedCodecs)];
  return [
    names.definition,
    names.deadLetters,
    ...channels.map((channel) => names.topic(channel)),
    ...['ingest', 'join', 'emit'].map((stage) => names.changelog(stage)),
  ];
}

/** Also of a job that is half made, or whose definition cannot be read. */
export async function holdingsOf(connection: Connection, names: JobNames): Promise<Holdings> {
  const stored = await readStoredDefinition(connection, names).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  return stored?.pipeline ?? { topics: possibleTopics(names), steps: withRouting(STAGE_NAMES) };
}

/** Any client must be able to read a list, so it is never chunked. A long one gets a higher limit instead. */
function roomForLists(topK = 0): TopicSpec['config'] {
  const bytes = Math.min((topK + 4) * (MAX_ID_BYTES + 16), 2 ** 26);
  return bytes > 2 ** 20 ? { 'max.message.bytes': bytes } : {};
}

export async function openJob(options: JobOptions): Promise<Job> {
  const names = new JobNames(options.job);
  const connection = new Connection(options, names.definition);
  try {
    const stored = await readStoredDefinition(connection, names);
    if (stored) return new Job(names, definitionOf(stored, names), connection);
    throw new InputError(
      `there is no job "${names.job}" at ${options.brokers.join()}: create it with kafka init`,
    );
  } catch (error) {
    connection.close();
    throw error;
  }
}

export async function withJob<Result>(
  options: JobOptions,
  work: (job: Job) => Promise<Result>,
): Promise<Result> {
  const job = await openJob(options);
  return work(job).finally(() => job.connection.close());
}
