/**
 * Reads a job's graph while its workers run. It is ingest's changelog, and then the edits from ingest's committed
 * offset on. The changelog may be ahead of that offset, which does no harm: edits may be replayed from an earlier point.
 */
import { edits } from '../../../pipeline/channels.js';
import { setLogCodec } from '../../../pipeline/codecs/states.js';
import { StepTask } from '../../../pipeline/dataflow/step-task.js';
import { TimeSlice } from '../../../pipeline/dataflow/time-slice.js';
import { idText } from '../../../pipeline/similarity/ids/id-list.js';
import { QUERY } from '../../../pipeline/similarity/roles.js';
import type { SetStore } from '../../../pipeline/similarity/sets/set-store.js';
import { rolesOfSide, shownId } from '../../../pipeline/similarity/sides.js';
import { IngestTask } from '../../../pipeline/stages/ingest.js';
import type { EditBlock } from '../../../schemas/codecs/edit-block.js';
import { InputError } from '../../../schemas/errors.js';
import type { GraphEdge } from '../../../schemas/records.js';
import { isFailure } from '../client/failure.js';
import { fetchFrom, type FetchResult } from '../client/fetch.js';
import { offsetAt } from '../client/offsets.js';
import type { TopicPartition } from '../client/records.js';
import { FORMAT } from '../runner/deployment/definition-topic.js';
import { Positions } from '../runner/deployment/positions.js';
import { readerOf } from '../runner/messages/codecs.js';
import { Inbox, type Intake } from '../runner/messages/inbox.js';
import { LatestValues } from '../runner/messages/latest-values.js';
import { Changelog } from '../runner/task/changelog.js';
import type { Job } from './job.js';

const INGEST = 'ingest';
const EDGES_PER_BATCH = 8192;
const TRIES = 5;

/** The nodes of one partition. */
export interface GraphPart {
  readonly store: SetStore;
  /** Under a window, the highest time seen. */
  readonly clock: number;
}

export function checkGraphReadable({ definition, names }: Job): void {
  if (definition.source && definition.source.format !== 'rows')
    throw new InputError(
      `job "${names.job}" follows a table, and its graph is that table: read the source topic instead`,
    );
  if (definition.format === FORMAT) return;
  throw new InputError(
    `job "${names.job}" has an older format: start a worker of this release, which migrates it, and try again`,
  );
}

/** It holds one partition in memory at a time. */
export async function* readGraphParts(job: Job): AsyncIterable<GraphPart> {
  checkGraphReadable(job);
  for (const source of job.partitionsOf(edits.name)) yield await readPart(job, source);
}

export async function* readEdges(job: Job): AsyncIterable<GraphEdge[]> {
  const { query } = job.definition.plan;
  for await (const { store } of readGraphParts(job)) {
    const { cells, starts, lengths } = store.rows;
    const { times, weights, nodeIds } = store;
    const edges: GraphEdge[] = [];
    for (let number = 0; number < store.nodeIds.count; number++) {
      const node = shownId(query, nodeIds, number);
      const side = query.twoSided && {
        side:
          rolesOfSide(nodeIds.bytes[nodeIds.offsets[number]]) === QUERY
            ? ('first' as const)
            : ('against' as const),
      };
      for (let at = starts[number]; at < starts[number] + lengths[number]; at++) {
        const dimension = idText(store.dimensionIds, cells[at]);
        edges.push({
          node,
          dimension,
          ...(times && { time: times[at] }),
          ...(weights && { weight: weights[at] }),
          ...side,
        });
        if (edges.length === EDGES_PER_BATCH) yield edges.splice(0);
      }
    }
    yield edges;
  }
}

async function readPart(job: Job, source: TopicPartition): Promise<GraphPart> {
  const { partition } = source;
  const changelog = new Changelog({ topic: job.names.changelog(INGEST), partition }, setLogCodec);
  const { latest, waiting } = await readRecords(job, source, changelog.target);
  const logged = [...changelog.states(latest)] as [string, EditBlock][];

  const [step] = job.steps.filter(({ name }) => name === INGEST);
  const { tasks, stores } = new StepTask(step, { partition, partitions: job.layout.partitions });
  const [ingest] = tasks.filter((task) => task instanceof IngestTask);
  await new TimeSlice().finish(stores.get(INGEST)?.restore(logged) ?? []);
  await new TimeSlice().finish(ingest.replay(waiting));
  const blocks = [...logged.map(([, block]) => block), ...waiting];
  return { store: ingest.store, clock: blocks.reduce((most, { clock }) => Math.max(most, clock), -Infinity) };
}

async function readRecords(job: Job, source: TopicPartition, log: TopicPartition) {
  const { connection } = job;
  const [step] = job.steps.filter(({ name }) => name === INGEST);
  const latest = new LatestValues();
  const keep = ({ records }: FetchResult) => latest.apply(records);
  let logOffset = await readToEnd(job, log, await offsetAt(connection, log, 'start'), keep);
  for (let tries = 1; ; tries++) {
    const [[checkpoint]] = await new Positions(job, connection).of(step, [source.partition]);
    // A commit shows in one topic after another.
    const reached = checkpoint.reached?.[INGEST] ?? 0;
    if (reached > (await offsetAt(connection, log, 'end')))
      throw new Error(
        `state was lost: partition ${log.partition} of ${log.topic} ends before offset ${reached}`,
      );
    do logOffset = await readToEnd(job, log, logOffset, keep);
    while (logOffset < reached);

    const inbox = new Inbox(connection, source, readerOf(edits, 'queue'), checkpoint);
    const intake: Intake = { entries: [], records: [], deadLetters: [] };
    try {
      await readToEnd(job, source, checkpoint.offset, (fetched) => inbox.receive(fetched));
      inbox.take(Infinity, intake);
      return { latest, waiting: intake.entries as EditBlock[] };
    } catch (error) {
      // Ingest has gone on, and deleted what it had done.
      if (!isFailure(error, 'OFFSET_OUT_OF_RANGE') || tries === TRIES) throw error;
    }
  }
}

/** To the end as it is by then. Compaction may drop a record for a later one, which must then be read too. */
async function readToEnd(
  { connection }: Job,
  source: TopicPartition,
  from: number,
  take: (fetched: FetchResult) => Promise<void> | void,
): Promise<number> {
  for (let offset = from; ;) {
    const fetched = await fetchFrom(connection, source, offset, 0);
    await take(fetched);
    offset = fetched.next;
    // A client over its quota gets an empty answer, which says nothing of the end.
    if (offset >= (fetched.stable || (await offsetAt(connection, source, 'stable')))) return offset;
  }
}
