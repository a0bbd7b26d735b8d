import { expect, it } from 'vitest';
import { createTopics, existingTopics } from '../../connectors/kafka/client/admin.js';
import { Producer } from '../../connectors/kafka/client/producer.js';
import { possibleTopics } from '../../connectors/kafka/job/job.js';
import { writeDefinition } from '../../connectors/kafka/runner/deployment/definition-topic.js';
import { freePorts } from '../../deploy/broker/settings.js';
import { codecs } from '../../schemas/codecs/codecs.js';
import { scratchFolder } from '../support/command.js';
import { describeOnKafka } from './support/broker.js';
import { commandJob, connect, jsonLines, recordsIn } from './support/jobs.js';

const { file } = scratchFolder();
const HEADER = 'node,neighbor,score,overlap\n';

function expectRefusal({ code, stdout, stderr }, exitCode, pattern) {
  expect(stderr).toMatch(/^lsf-join: [^\n]+\n$/);
  expect(stderr).toMatch(pattern);
  expect([code, stdout]).toEqual([exitCode, '']);
}

describeOnKafka('kafka init', () => {
  it('does nothing again with the same options, and names the difference with others', async () => {
    const job = commandJob();
    await job.succeed(['init', '--threshold', '0.5', '--partitions', 2]);
    const again = await job.attempt(['init', '--threshold', '0.50', '--partitions', 2]);
    expect([again.code, again.stderr]).toEqual([0, expect.stringContaining('exists with these options')]);
    const other = await job.attempt(['init', '--threshold', '0.4', '--top-k', 3, '--partitions', 2]);
    expectRefusal(other, 2, /--threshold 0\.5, not 0\.4; --top-k unset, not 3:/);
    expect(await recordsIn({ topic: job.names.definition, partition: 0 })).toHaveLength(1);
  });

  it.each([
    [['--job', 'a.b'], /--job must be/],
    [['--brokers', 'no-port'], /--brokers must be host:port/],
    [['--partitions', 0], /--partitions must be a whole number from 1/],
    [['--threshold', 1.5], /--threshold must be/],
  ])('refuses %j', async (flags, pattern) => {
    expectRefusal(await commandJob().attempt(['init', ...flags]), 2, pattern);
  });
});

describeOnKafka('every kafka command', () => {
  it('says in one line that the broker cannot be reached', async () => {
    const [port] = await freePorts(1);
    const job = commandJob();
    const results = await Promise.all(
      ['init', 'run', 'export'].map((name) => job.attempt([name, '--brokers', `127.0.0.1:${port}`])),
    );
    for (const result of results) expectRefusal(result, 1, `cannot reach Kafka at 127.0.0.1:${port}`);
  });

  it('refuses a flag that would be ignored', async () => {
    expectRefusal(
      await commandJob().attempt(['load', '--changes', '--undirected', '-']),
      2,
      /--undirected is for a graph/,
    );
  });

  it('says that there is no such job', async () => {
    expectRefusal(await commandJob().attempt(['run']), 2, /there is no job .* kafka init/);
  });

  it('refuses a job in a newer format', async () => {
    const job = commandJob();
    const connection = connect();
    await createTopics(connection, [{ topic: job.names.definition, partitions: 1, config: {} }]);
    await writeDefinition(connection, job.names, { format: 3 });
    for (const name of ['run', 'init'])
      expectRefusal(await job.attempt([name]), 2, /has format 3.*use a newer lsf-join/);
  });
});

describeOnKafka('a running job', () => {
  it('waits for a missing stage, adds loaded edges to earlier ones, and stops cleanly', async () => {
    const job = commandJob();
    await job.succeed(['init', '--threshold', 0.5, '--partitions', 2]);
    await job.succeed(['load', file('first.txt', 'a\tx\nb\tx\nb\ty\n')]);
    expectRefusal(await job.attempt(['wait', '--timeout', 2]), 1, /timed out after 2 s/);
    expect((await job.status()).stages[0]).toMatchObject({ stage: 'route', workers: 0, lag: 1 });
    expect((await job.attempt(['export'])).stderr).toMatch(/out of date: route is behind, and has no worker/);
    expectRefusal(await job.attempt(['match']), 2, /not for matching/);

    const workers = [
      job.worker('--stage', 'ingest,partition'),
      job.worker('--stage', 'join', '--stage', 'emit'),
    ];
    await job.succeed(['load', '-'], 'a\ty\n');
    expect(await job.settled()).toBe(`${HEADER}a,b,1,2\n`);
    expect(await job.succeed(['export', '--count'])).toBe('1\n');
    expect((await job.attempt(['export'])).stderr).not.toMatch(/out of date/);
    expect(await job.succeed(['status'])).toMatch(/4 changes applied[^]*\njoin +1 +0 +0/);

    for (const { child, finished } of workers) {
      child.kill('SIGTERM');
      expect((await finished).code).toBe(0);
    }
    expect((await job.status()).stages.map(({ workers }) => workers)).toEqual([0, 0, 0, 0, 0]);
  });

  it('sends what it cannot read to the dead letters, with the reason, and goes on', async () => {
    const job = commandJob();
    await job.succeed(['init', '--partitions', 1]);
    job.worker();
    const avro = codecs.change.encode({ op: 'add', node: 'b', dimension: 'x', dimensions: null });
    const unreadable = [
      [Buffer.from('{"op":"add"'), /JSON/],
      [Buffer.from('{"op":"add","node":"a"}'), /"dimension" is missing/],
      [null, /no value/],
      [Buffer.from([0xff, 0xfe]), /neither/],
      [avro.subarray(0, -2), /Avro/],
      [codecs.pair.encode({ node: 'a', neighbor: 'b', score: 1, overlap: 1 }), /fingerprint/],
      [Buffer.alloc(1_000_000, 'x'), /JSON/],
    ];
    const values = [
      Buffer.from('{"op":"add","node":"a","dimension":"x"}'),
      ...unreadable.map(([value]) => value),
      avro,
    ];
    const records = values.map((value) => ({ key: 'any', value }));
    await (
      await Producer.open(connect())
    ).send([{ topic: job.names.topic('changes'), partition: 0, records }]);

    expect(await job.settled()).toBe(`${HEADER}a,b,1,1\n`);
    const letters = await recordsIn({ topic: job.names.topic('dead-letters'), partition: 0 });
    expect(letters.map(({ headers }) => String(headers['lsf-join.reason']))).toEqual(
      unreadable.map(([, reason]) => expect.stringMatching(reason)),
    );
    expect([letters[0].value, String(letters[0].headers['lsf-join.offset'])]).toEqual([
      unreadable[0][0],
      '1',
    ]);
    expect(String(letters.at(-1).headers['lsf-join.truncated'])).toBe('true');

    const mixed = await job.attempt(
      ['load', '--changes', '-'],
      `oops\n${jsonLines([{ op: 'delete', node: 'a' }])}`,
    );
    expect([mixed.code, mixed.stderr]).toEqual([
      2,
      expect.stringMatching(/line 1: [^]*sent 1 change, but left out 1 bad line/),
    ]);
    expect(await job.settled()).toBe(HEADER);
    expect((await job.status()).deadLetters).toBe(unreadable.length);
  });
});

describeOnKafka('kafka delete', () => {
  it('asks first, stops the workers, and touches no other job', async () => {
    const job = commandJob();
    const namesake = commandJob(`${job.name}-2`);
    await Promise.all([job, namesake].map(({ succeed }) => succeed(['init', '--partitions', 1])));
    const topicsOf = ({ names }) => existingTopics(connect(), possibleTopics(names));
    const before = await topicsOf(namesake);
    const worker = job.worker();
    await job.untilWorkers(1);

    expectRefusal(await job.attempt(['delete'], 'y\n'), 2, /pass --yes/);
    expect(await topicsOf(job)).toHaveLength(before.length);
    await job.succeed(['delete', '--yes']);
    expect(await worker.finished).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/has been deleted\n$/),
    });
    expect([await topicsOf(job), await topicsOf(namesake)]).toEqual([[], before]);

    await job.succeed(['init', '--top-k', 1]);
    expect(await job.status()).toMatchObject({ lag: 0, changes: 0 });
  });
});
