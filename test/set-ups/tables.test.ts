/** Debezium's records as a table, on a broker. test/real has Debezium itself. */
import { expect, it, onTestFinished } from 'vitest';
import { partitionCount } from '../../connectors/kafka/client/admin.js';
import { javaKeyHash } from '../../pipeline/similarity/ids/hash.js';
import { brokers } from '../kafka/support/broker.js';
import { commandJob, connect, eventually, produce, scratchTopic } from '../kafka/support/jobs.js';
import { describeOnRelease, RELEASE, runOn, startOn } from '../release/support/builds.js';
import { simulatedDatabase } from '../support/database.js';
import { seeded } from '../support/random.js';
import { addsOf, adminOf, expectResult, from, json } from './support.js';

const SIZE = { nodes: 15, dimensions: 12 };

/** Each key has one partition, for as long as their number stays. */
async function send({ topic }, records, partitions) {
  for (let partition = 0; partition < partitions; partition++) {
    const share = records.filter(({ key }) => javaKeyHash(String(key)) % partitions === partition);
    if (share.length > 0) await produce({ topic, partition }, share);
  }
}

it('the graph equals a table with a serial key, through a crash and added partitions', async () => {
  const [job, source] = [commandJob(), await scratchTopic({}, 3)];
  const database = simulatedDatabase(seeded(1), { keyColumns: ['id'], ...SIZE });
  await send(source, database.change(400), 3);
  await job.succeed(['init', '--partitions', 2, ...from(source, 'debezium')]);
  const worker = job.worker('--session-timeout', 2);
  await expectResult(job, database.edges());
  await send(source, database.change(200), 3);
  worker.child.kill('SIGKILL');
  job.worker();
  await expectResult(job, database.edges());

  await (await adminOf(brokers)).createPartitions({ topicPartitions: [{ topic: source.topic, count: 5 }] });
  await eventually(() => partitionCount(connect(), source.topic)).toBe(5);
  await send(source, database.change(300), 5);
  await expectResult(job, database.edges());
  expect(await job.deadLetters()).toEqual([]);
});

it('an update that has moved to another key is a dead letter that names its place', async () => {
  const [job, source] = [commandJob(), await scratchTopic({}, 2)];
  const row = { member: 'a', item: 'y' };
  await produce({ ...source, partition: 1 }, [
    { key: json(row), value: json({ op: 'u', before: null, after: row }) },
  ]);
  await job.succeed(['init', '--partitions', 1, '--window', '1d', ...from(source, 'debezium')]);
  job.worker();
  await job.send(addsOf([['b', 'y']]));
  await expectResult(job, [
    ['a', 'y'],
    ['b', 'y'],
  ]);
  const letters = (await job.deadLetters()).map(({ headers }) =>
    ['reason', 'topic', 'partition', 'offset'].map((name) => String(headers[`lsf-join.${name}`])),
  );
  expect(letters).toEqual([[expect.stringMatching(/update lacks the old row/), source.topic, '1', '0']]);
  expect((await job.status()).deadLetters).toBe(1);
});

describeOnRelease('a Debezium job of format 1', () => {
  it('gets its table when it is migrated, so later deletes are right', async () => {
    const [job, source] = [commandJob(), await scratchTopic({}, 3)];
    const env = { LSF_JOIN_BROKERS: brokers, LSF_JOIN_JOB: job.name };
    const database = simulatedDatabase(seeded(2), { keyColumns: ['id'], ...SIZE });
    await send(source, database.grow(150), 3);
    await runOn(RELEASE, ['kafka', 'init', '--partitions', 2, ...from(source, 'debezium')], { env });
    const old = startOn(RELEASE, ['kafka', 'run'], { env });
    onTestFinished(() => old.child.kill('SIGKILL'));
    await expectResult(job, database.edges());
    old.child.kill('SIGTERM');
    await old.finished;

    await send(source, database.change(100), 3);
    job.worker();
    await eventually(async () => (await job.status()).format).toBe(2);
    await send(source, database.change(300), 3);
    await expectResult(job, database.edges());
    await send(source, database.empty(), 3);
    expect(await job.settled('--count')).toBe('0\n');
  });
});
