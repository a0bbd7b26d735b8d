/** The baseline's worker: the same runner, topics and transactions, with stages that only hand each change on. */
import { pino } from 'pino';
import { Job, openJob } from '../../connectors/kafka/job/job.js';
import { runWorker } from '../../connectors/kafka/runner/worker.js';
import { adjacency, buckets, edits, matches, neighbors, partitionOfNode } from '../../pipeline/channels.js';
import { Pipeline } from '../../pipeline/dataflow/pipeline.js';
import type { Flow, Stage } from '../../pipeline/dataflow/stage.js';
import { STAGE_NAMES } from '../../pipeline/stages/names.js';
import type { Change, Claim, NeighborList, Placement, SetChange } from '../../schemas/records.js';

function hop<In extends { node: string }, Out>(
  name: string,
  convert: (node: string, partition: number) => Out,
): Stage<Flow<In>, Flow<Out>> {
  return {
    name,
    open: ({ partitions }) => ({
      process: (records) => [
        records.map((record) => convert(record.node, partitionOfNode(record, partitions))),
      ],
    }),
    scan: () => ({ process: (batch) => [batch] }),
  };
}

const ROW = { neighbor: '', score: 1, overlap: 1 };
const pipeline = new Pipeline();
pipeline
  .read<Change, unknown>(edits)
  .apply(hop<Change, SetChange>('ingest', (node) => ({ node, dimensions: [], previous: [], round: 0 })))
  .shuffle(adjacency)
  .apply(
    hop<SetChange, Placement>('filter', (node, partition) => ({
      partition,
      node,
      dimensions: [],
      buckets: [],
      round: 0,
    })),
  )
  .shuffle(buckets)
  .apply(
    hop<Placement, Claim>('join', (node, partition) => ({
      kind: 'list',
      partition,
      node,
      dropped: [],
      entered: [],
    })),
  )
  .shuffle(matches)
  .apply(hop<Claim, NeighborList>('emit', (node) => ({ op: 'list', node, neighbors: [ROW] })))
  .write(neighbors, (list): list is NeighborList => list.neighbors.length > 0);

const [brokers, name] = process.argv.slice(2);
const { names, definition, connection } = await openJob({ brokers: brokers.split(','), job: name });
connection.close();
const stop = new AbortController();
process.once('SIGTERM', () => stop.abort());
await runWorker(new Job(names, definition, connection, pipeline.steps), {
  stages: STAGE_NAMES,
  sessionSeconds: 10,
  log: pino({ level: 'warn' }, process.stderr),
  signal: stop.signal,
});
