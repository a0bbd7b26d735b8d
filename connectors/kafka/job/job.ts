/**
 * The similarity join as the `kafka` commands deploy it. Clients partition their topics as they like, so a step
 * before the five stages reads each of those, and partitions it by node.
 */
import { edits, neighbors, pairs } from '../../../pipeline/channels.js';
import { packedCodecs } from '../../../pipeline/codecs/packed.js';
import { keyOfResult } from '../../../pipeline/codecs/results.js';
import type { Channel } from '../../../pipeline/dataflow/channel.js';
import type { MessageCodec } from '../../../pipeline/dataflow/codec.js';
import { Pipeline } from '../../../pipeline/dataflow/pipeline.js';
import { javaKeyHash } from '../../../pipeline/similarity/ids/hash.js';
import type { Changes, Result } from '../../../pipeline/stages/flows.js';
import { STAGE_NAMES } from '../../../pipeline/stages/names.js';
import { route } from '../../../pipeline/stages/route.js';
import { rowEvents, tableEdits } from '../../../pipeline/stages/table/channels.js';
import { countRows } from '../../../pipeline/stages/table/count-rows.js';
import { readRows, table } from '../../../pipeline/stages/table/table.js';
import { fiveStages, outputOf, writeResults } from '../../../pipeline/topology.js';
import { InputError } from '../../../schemas/errors.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import type { JobOptions } from '../../../schemas/options/cluster.js';
import type { RowEvent } from '../../../schemas/row-events.js';
import type { SchemaRegistry } from '../../registry/client.js';
import type { TopicSpec } from '../client/admin.js';
import { Connection } from '../client/connection.js';
import { readStoredDefinition } from '../runner/deployment/definition-topic.js';
import type { Holdings } from '../runner/deployment/delete.js';
import { Deployment } from '../runner/deployment/deployment.js';
import { JobNames } from '../runner/deployment/names.js';
import { COMPACTED } from '../runner/deployment/topics.js';
import { configOf, definitionOf, type Definition } from './definition.js';
import { followedJobs, stepOf, withoutDeleted } from './followed.js';
import { changesCodec, sourceCodec, tableCodec } from './inputs.js';
import { framed } from './result-framing.js';

export const CHANGES = 'changes';
/** The user's own topic. The job only reads it. */
export const SOURCE = 'source';
/** The workers that meet a job of an older format form a group of this name, to pick one that migrates it. */
export const MIGRATION = 'migration';

export class Job extends Deployment {
  /** The channel that holds the result. */
  readonly output: string;

  constructor(
    names: JobNames,
    readonly definition: Definition,
    connection: Connection,
    readonly registry?: SchemaRegistry,
  ) {
    const { plan, source, inputPartitions, follows = [] } = definition;
    const config = configOf(definition);
    const pipeline = new Pipeline();
    const input = (name: string, codec: MessageCodec<Changes['record']>) =>
      pipeline.read<Changes['record'], unknown>({ name, partitionOf: () => 0, codec, intake: 'light' });
    // Format 1 keeps no table.
    const isTable = source !== undefined && source.format !== 'rows' && definition.format > 1;
    if (isTable)
      pipeline
        .read<RowEvent>({
          name: SOURCE,
          partitionOf: () => 0,
          codec: tableCodec(source, config, registry),
          intake: 'light',
        })
        .apply(readRows)
        .shuffle(rowEvents)
        .apply(table(source, config))
        .write(tableEdits);
    else if (source)
      input(SOURCE, sourceCodec(source, config, registry))
        .apply(route('source', config))
        .write(edits);
    for (const step of follows.map(stepOf))
      input(step, changesCodec(config, registry)).apply(route(step, config)).write(edits);
    const results = input(CHANGES, changesCodec(config, registry))
      .apply(route('route', config))
      .shuffle(isTable ? tableEdits : edits)
      .apply(fiveStages(config, isTable ? countRows(source) : undefined));
    const output = framed(keyed(outputOf(config), definition), definition.registry?.framing);
    writeResults(results, config, output);

    const topics = {
      ...Object.fromEntries(
        follows.map((old) => [stepOf(old), { foreign: names.sibling(old.job).topic(CHANGES) }]),
      ),
      [CHANGES]: { partitions: inputPartitions },
      [SOURCE]: { foreign: source?.topic },
      [output.name]: { config: { ...COMPACTED, ...roomForLists(plan.query.topK) } },
    };
    super(names, pipeline, { ...definition, topics }, connection);
    this.output = output.name;
  }
}

/** So that a Java client finds each key where it would have put it. */
function keyed(output: Channel<Result>, { keyHash }: Definition): Channel<Result> {
  if (keyHash !== 'murmur2') return output;
  return { ...output, partitionOf: (result, partitions) => javaKeyHash(keyOfResult(result)) % partitions };
}

/** Routing goes with ingest. */
export function withRouting(stages: readonly string[]): string[] {
  return stages.flatMap((stage) => (stage === 'ingest' ? ['source', 'table', 'route', stage] : stage));
}

/** Every topic that a job of this name can have, whatever its options. */
export function possibleTopics(names: JobNames): string[] {
  const channels = [CHANGES, pairs.name, neighbors.name, ...Object.keys(packedCodecs)];
  return [
    names.definition,
    names.deadLetters,
    names.positions,
    ...channels.map((channel) => names.topic(channel)),
    ...['table', 'ingest', 'ingest.counts', 'ingest.rounds', 'join', 'emit', 'emit.published'].map((store) =>
      names.changelog(store),
    ),
  ];
}

/** Also of a job that is half made, or whose definition cannot be read. */
export async function holdingsOf(connection: Connection, names: JobNames): Promise<Holdings> {
  const stored = await readStoredDefinition(connection, names).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  const following = followedJobs.safeParse(stored?.follows).data?.map(stepOf) ?? [];
  const steps = [...withRouting(STAGE_NAMES), MIGRATION, ...following];
  return stored?.pipeline ?? { topics: possibleTopics(names), steps };
}

/** Any client must be able to read a list, so it is never chunked. A long one gets a higher limit instead. */
function roomForLists(topK = 0): TopicSpec['config'] {
  const bytes = Math.min((topK + 4) * (MAX_ID_BYTES + 16), 2 ** 26);
  return bytes > 2 ** 20 ? { 'max.message.bytes': bytes } : {};
}

/** A retired job is only good for sending changes to. */
interface Wanted {
  readonly orRetired?: boolean;
}

export async function findJob(
  connection: Connection,
  options: JobOptions,
  { orRetired }: Wanted = {},
): Promise<Job> {
  const names = new JobNames(options.job, options.prefix);
  const stored = await readStoredDefinition(connection, names);
  if (stored === undefined)
    throw new InputError(
      `there is no job "${names.job}" at ${options.brokers.join()}: create it with kafka init`,
    );
  const definition = definitionOf(stored, names);
  if (definition.retired && !orRetired)
    throw new InputError(
      `job "${names.job}" has been retired, and only takes changes for the jobs that follow it`,
    );
  return new Job(names, await withoutDeleted(connection, names, definition), connection);
}

export async function openJob(options: JobOptions, wanted?: Wanted): Promise<Job> {
  const connection = new Connection(options);
  try {
    return await findJob(connection, options, wanted);
  } catch (error) {
    connection.close();
    throw error;
  }
}

export async function withJob<Result>(
  options: JobOptions,
  work: (job: Job) => Promise<Result>,
  wanted?: Wanted,
): Promise<Result> {
  const job = await openJob(options, wanted);
  return work(job).finally(() => job.connection.close());
}
