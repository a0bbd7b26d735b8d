/** A window, a score tolerance and delete-dimension on a real broker, each across a kill. */
import { edgesOf } from '../support/brute-force.js';
import kafkajs from 'kafkajs';
import { expect, it } from 'vitest';
import { bruteForce, canonical, TimedGraph } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { named, randomChanges, setChanges } from '../support/streams.js';
import { describeOnKafka } from './support/broker.js';
import { commandJob, parseLines, produce, recordsIn } from './support/jobs.js';

const DAY = 86_400_000;
const rowsOf = async (job) => parseLines(await job.settled('--output-format', 'jsonl'));

async function restart(job, worker) {
  worker.child.kill('SIGKILL');
  await worker.finished;
  return job.worker();
}

describeOnKafka('a job', () => {
  it('expires edges by the times of changes, files and records, and refuses one from the future', async () => {
    const job = commandJob();
    await job.succeed([
      'init',
      '--top-k',
      2,
      '--window',
      '10d',
      '--time-column',
      'at',
      '--input-partitions',
      2,
    ]);
    const worker = job.worker();
    const random = seeded(1);
    const graph = new TimedGraph(10 * DAY);
    const start = Date.now() - 15 * DAY;
    const timed = (from) =>
      randomChanges(random, { count: 150, nodes: 25, dimensions: 12, erasures: 0.02 }).map((change) => ({
        ...change,
        time: from + random.below(8 * DAY),
      }));
    const expectRight = async (changes) => {
      for (const change of changes) graph.apply(change);
      const expected = canonical(bruteForce(graph.sets, { topK: 2 }));
      expect(expected).not.toEqual([]);
      expect(canonical(await rowsOf(job))).toEqual(expected);
    };

    const edges = ['p', 'q', 'r'].map((node, at) => ({
      op: 'add',
      node,
      dimension: 'x',
      time: start + at * 3 * DAY,
    }));
    await job.succeed(
      ['load', '-'],
      `user,item,at\n${edges.map(({ node, time }) => `${node},x,${new Date(time).toISOString()}\n`).join('')}`,
    );
    await expectRight(edges);
    const first = timed(start);
    await job.send(first);
    await expectRight(first);

    await restart(job, worker);
    // It takes its record's time, which moves the clock by a week in every partition.
    const [sentAt, before] = [Date.now(), edgesOf(graph.sets).length];
    const record = (change) => ({ value: Buffer.from(JSON.stringify(change)) });
    await produce(job.input, [
      record({ op: 'add', node: 'late', dimension: 'x' }),
      record({ op: 'add', node: 'p', dimension: 'x', time: sentAt + 2 * DAY }),
    ]);
    await expectRight([{ op: 'add', node: 'late', dimension: 'x', time: sentAt }]);
    expect(edgesOf(graph.sets).length).toBeLessThan(before);
    expect((await job.deadLetters()).map(({ headers }) => String(headers['lsf-join.reason']))).toEqual([
      expect.stringContaining('more than a day in the future'),
    ]);
  });

  it.each([
    ['--top-k', 1],
    ['--threshold', 0.5],
  ])('measures a score against the one that it published, with %s', async (...query) => {
    const job = commandJob();
    await job.succeed(['init', ...query, '--score-tolerance', 0.02]);
    const worker = job.worker();
    const grow = (...dimensions) =>
      job.send(dimensions.map((dimension) => ({ op: 'add', node: 'a', dimension })));
    const scores = async () => [...new Set((await rowsOf(job)).map(({ score }) => score))];
    await job.send(setChanges({ a: named('d', 100), b: named('d', 100) }));
    expect(await scores()).toEqual([1]);
    await grow('x1', 'x2', 'x3');
    expect(await scores()).toEqual([1]);
    await restart(job, worker);
    await grow('x4', 'x5');
    expect(await scores()).toEqual([expect.closeTo(Math.sqrt(100 / 105), 12)]);
  });

  it("places the result's keys as Java's clients do", async () => {
    const job = commandJob();
    await job.succeed(['init', '--top-k', 1, '--partitions', 4]);
    job.worker();
    await job.send(named('é', 40).map((node) => ({ op: 'add', node, dimension: 'x' })));
    expect(await rowsOf(job)).toHaveLength(40);
    const partitionMetadata = [0, 1, 2, 3].map((partitionId) => ({ partitionId, leader: 1 }));
    const place = kafkajs.Partitioners.DefaultPartitioner();
    for (const { partitionId: partition } of partitionMetadata)
      for (const { key } of await recordsIn({ topic: job.names.topic('neighbors'), partition }))
        expect(place({ topic: '', partitionMetadata, message: { key } })).toBe(partition);
  });
});
