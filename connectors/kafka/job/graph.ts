import { recordsOf } from '../../../pipeline/dataflow/batch.js';
import { TimeSlice } from '../../../pipeline/dataflow/time-slice.js';
import { idText } from '../../../pipeline/similarity/ids/id-list.js';
import { QUERY } from '../../../pipeline/similarity/roles.js';
import type { SetStore } from '../../../pipeline/similarity/sets/set-store.js';
import { rolesOfSide, shownId } from '../../../pipeline/similarity/sides.js';
import { IngestTask } from '../../../pipeline/stages/ingest.js';
import type { EditBlock } from '../../../schemas/codecs/edit-block.js';
import { InputError } from '../../../schemas/errors.js';
import type { Side } from '../../../schemas/ids.js';
import type { GraphEdge } from '../../../schemas/records.js';
import { FORMAT } from '../runner/deployment/definition-topic.js';
import type { Job } from './job.js';
import { TaskReader } from './task-reader.js';

/** Reads a job's graph while its workers run: ingest's state, and then the edits that wait for it. */

const INGEST = 'ingest';
const EDGES_PER_BATCH = 8192;

/** The nodes of one partition. */
export interface GraphPart {
  readonly store: SetStore;
  /** Under a window, the highest time seen. */
  readonly clock: number;
}

export function checkGraphReadable({ definition, names }: Job): void {
  if (definition.format === FORMAT) return;
  throw new InputError(
    `job "${names.job}" has an older format: start a worker of this release, which migrates it, and try again`,
  );
}

/** It holds one partition in memory at a time. */
export async function* readGraphParts(job: Job): AsyncIterable<GraphPart> {
  checkGraphReadable(job);
  for (let partition = 0; partition < job.layout.partitions; partition++)
    yield await readPart(job, partition);
}

export async function* readEdges(job: Job, only?: Side): AsyncIterable<GraphEdge[]> {
  const { query } = job.definition.plan;
  for await (const { store } of readGraphParts(job)) {
    const { cells, starts, lengths } = store.rows;
    const { times, weights, nodeIds } = store;
    const edges: GraphEdge[] = [];
    for (let number = 0; number < store.nodeIds.count; number++) {
      const node = shownId(query, nodeIds, number);
      const side = rolesOfSide(nodeIds.bytes[nodeIds.offsets[number]]) === QUERY ? 'first' : 'against';
      if (only !== undefined && side !== only) continue;
      for (let at = starts[number]; at < starts[number] + lengths[number]; at++) {
        const dimension = idText(store.dimensionIds, cells[at]);
        edges.push({
          node,
          dimension,
          ...(times && { time: times[at] }),
          ...(weights && { weight: weights[at] }),
          ...(query.twoSided && { side }),
        });
        if (edges.length === EDGES_PER_BATCH) yield edges.splice(0);
      }
    }
    yield edges;
  }
}

async function readPart(job: Job, partition: number): Promise<GraphPart> {
  const [{ reader, waiting }] = await TaskReader.read(job, INGEST, [partition]);
  const { tasks } = reader.stages;
  const [ingest] = tasks.filter((task) => task instanceof IngestTask);
  // Where the job follows a table, its rows are counted first.
  const edits = (
    tasks[0] === ingest ? waiting : [...tasks[0].process(waiting)].flatMap(recordsOf)
  ) as EditBlock[];
  await new TimeSlice().finish(ingest.replay(edits));
  const blocks = [...Array.from(reader.statesOf(INGEST), ([, block]) => block as EditBlock), ...edits];
  return { store: ingest.store, clock: blocks.reduce((most, { clock }) => Math.max(most, clock), -Infinity) };
}
