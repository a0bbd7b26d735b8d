/** The baseline's worker: the same runner, topics and transactions, with stages that only hand each change on. */
import { pino } from 'pino';
import { changesCodec } from '../../connectors/kafka/job/inputs.js';
import { CHANGES, openJob } from '../../connectors/kafka/job/job.js';
import { Deployment } from '../../connectors/kafka/runner/deployment/deployment.js';
import { runWorker } from '../../connectors/kafka/runner/worker.js';
import { adjacency, buckets, edits, matches, neighbors, partitionOfNode } from '../../pipeline/channels.js';
import type { Flow } from '../../pipeline/dataflow/batch.js';
import { Pipeline } from '../../pipeline/dataflow/pipeline.js';
import type { Stage } from '../../pipeline/dataflow/user-stage.js';
import type { Change, NeighborList, PartialResult, Placement, SetChange } from '../../schemas/records.js';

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
  };
}

const ROW = { neighbor: '', score: 1, overlap: 1 };
const pipeline = new Pipeline();
pipeline
  .read<Change, unknown>({
    name: CHANGES,
    partitionOf: () => 0,
    codec: changesCodec(undefined),
    coalesces: true,
  })
  .apply<Flow<Change>, never>({ name: 'route', open: () => ({ process: (changes) => [changes] }) })
  .shuffle(edits)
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
    hop<Placement, PartialResult>('join', (node, partition) => ({
      kind: 'list',
      partition,
      node,
      dropped: [],
      entered: [],
    })),
  )
  .shuffle(matches)
  .apply(hop<PartialResult, NeighborList>('emit', (node) => ({ op: 'list', node, neighbors: [ROW] })))
  .write(neighbors);

const [brokers, name] = process.argv.slice(2);
const { names, layout, connection } = await openJob({ brokers: brokers.split(','), job: name });
connection.close();
const stop = new AbortController();
process.once('SIGTERM', () => stop.abort());
await runWorker(new Deployment(names, pipeline, layout, connection), {
  sessionSeconds: 10,
  log: pino({ level: 'warn' }, process.stderr),
  signal: stop.signal,
});
