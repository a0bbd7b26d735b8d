import { expect, it, onTestFinished } from 'vitest';
import { InputError } from '../../index.js';
import { KafkaJob } from '../../kafka.js';
import { applyChange, bruteForce, canonical, edgesOf, setsOf } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { randomChanges, resultOf } from '../support/streams.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { commandJob, eventually } from './support/jobs.js';

async function all(items, into = []) {
  for await (const item of items) into.push(item);
  return into;
}

describeOnKafka('KafkaJob', () => {
  it.each([{ topK: 3 }, { threshold: 0.4 }])(
    'makes, runs, feeds and follows a job with %j',
    async (query) => {
      const where = { brokers, job: commandJob().name };
      const job = await KafkaJob.init({ ...where, ...query, partitions: 2 });
      const stop = new AbortController();
      const { signal } = stop;
      onTestFinished(() => stop.abort());
      const seen = [];
      const running = [job.run({ signal, logLevel: 'silent' }), all(job.subscribe({ signal }), seen)];

      const random = seeded(6);
      const edges = Array.from({ length: 100 }, () => [
        String(10 + random.below(30)),
        `d${random.below(12)}`,
      ]);
      const sets = setsOf(edges);
      await job.load(edges);
      await job.wait();
      const changes = randomChanges(random, { count: 150, nodes: 30, dimensions: 12 });
      for (const change of changes) applyChange(sets, change);
      await (await KafkaJob.open(where)).send(changes);
      await job.wait();

      const expected = canonical(bruteForce(sets, query));
      expect(canonical(await all(job.pairs()))).toEqual(expected);
      expect((await all(job.edges())).map(Object.values).sort()).toEqual(edgesOf(sets).sort());
      await eventually(() => canonical(resultOf(seen))).toEqual(expected);
      expect(seen.some(({ op }) => op === 'retract')).toBe(true);
      stop.abort();
      await Promise.all(running);
      await job.delete();
      await expect(KafkaJob.open(where)).rejects.toThrow('there is no job');
    },
  );

  it('refuses other options and bad changes, and stops waiting at a signal', async () => {
    const command = commandJob();
    const where = { brokers, job: command.name, partitions: 1 };
    const job = await KafkaJob.init({ ...where, topK: 3 });
    await command.succeed(['init', '--top-k', 3, '--partitions', 1]);
    await expect(KafkaJob.init({ ...where, topK: 4 })).rejects.toThrow('exists with topK 3, not 4');
    await expect(job.send([{ op: 'add', node: 'a', dimension: 'x' }, { op: 'add' }])).rejects.toThrow(
      InputError,
    );
    await job.wait();
    expect(await job.load('examples/dishes.csv', { header: true })).toMatchObject([{ rows: 111 }]);
    await expect(job.wait({ signal: AbortSignal.timeout(300) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
  });
});
