/**
 * Stages of your own around the join. Before it, a view becomes an edge only once it has been repeated.
 * After it, each item's similar items are counted.
 *
 *   node --import tsx examples/custom-stage.ts                  runs the sample in this process
 *   node --import tsx examples/custom-stage.ts BROKERS JOB      works on Kafka until it is stopped
 */
import { pathToFileURL } from 'node:url';
import {
  EmbeddedRunner,
  Pipeline,
  similarityJoin,
  type Change,
  type Channel,
  type ResultChange,
  type StatefulStage,
} from 'lsf-join';

interface View {
  user: string;
  item: string;
}
interface Tally {
  item: string;
  similar: number;
}

/** A key's records share a partition, and so a task and its store. */
const byKey = (key: string, partitions: number) =>
  Buffer.from(key).reduce((hash, byte) => (31 * hash + byte) % partitions, 0);

export const views: Channel<View> = {
  name: 'views',
  partitionOf: ({ user }, partitions) => byKey(user, partitions),
};
export const tallies: Channel<Tally> = {
  name: 'tallies',
  partitionOf: ({ item }, partitions) => byKey(item, partitions),
};

const repeatedViews: StatefulStage<View, Change> = {
  name: 'repeated-views',
  open(context) {
    const counts = context.store<number>();
    return {
      *process(batch) {
        const edges: Change[] = [];
        for (const { user, item } of batch) {
          const key = JSON.stringify([user, item]);
          const count = (counts.get(key) ?? 0) + 1;
          counts.set(key, count);
          if (count === 2) edges.push({ op: 'add', node: item, dimension: user });
        }
        yield edges;
      },
    };
  },
};

/** The join's output is partitioned by node, so this task sees all the rows of its items. */
const countSimilar: StatefulStage<ResultChange, Tally> = {
  name: 'count-similar',
  open(context) {
    const lists = context.store<string[]>();
    return {
      *process(batch) {
        for (const { op, node, neighbor } of batch) {
          const before = lists.get(node) ?? [];
          const after = before.filter((id) => id !== neighbor).concat(op === 'upsert' ? neighbor : []);
          if (after.length === before.length) continue;
          lists.set(node, after);
          yield [{ item: node, similar: after.length }];
        }
      },
    };
  },
};

export const pipeline = new Pipeline();
pipeline
  .read(views)
  .apply(repeatedViews)
  .apply(similarityJoin({ topK: 10, threshold: 0.5 }))
  .apply(countSimilar)
  .write(tallies);

async function main([brokers, job]: (string | undefined)[]): Promise<void> {
  if (brokers === undefined) {
    const sample = ['tea', 'tea', 'milk', 'milk', 'jam'].map((item) => ({ user: 'u1', item }));
    for (const outputs of new EmbeddedRunner(pipeline).send(views, sample))
      for (const { records } of outputs) console.log(...records);
    return;
  }
  const { KafkaRunner } = await import('lsf-join/kafka');
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort());
  const runner = await KafkaRunner.open(pipeline, { brokers, job });
  await runner.run({ signal: stop.signal, sessionTimeout: 6 });
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) await main(process.argv.slice(2));
