import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { brokers } from '../kafka/support/broker.js';
import { commandJob, scratchTopic } from '../kafka/support/jobs.js';
import { scratchFolder } from '../support/command.js';
import { jars, JVM, serve } from './support/programs.js';

const USERS = 1000;
const { folder } = scratchFolder();

it('a join in Kafka Streams finds the list of every user', async () => {
  const [job, visits] = [commandJob(), await scratchTopic({}, 3)];
  await job.succeed(['init', '--top-k', 2, '--partitions', 3]);
  job.worker();
  await job.send(
    Array.from({ length: USERS }, (_, user) => ({ op: 'add', node: `user ${user}`, dimension: user % 100 })),
  );
  await job.succeed(['wait']);

  const program = ['-cp', join(await jars('streams'), '*'), 'test/real/StreamsJoin.java'];
  const args = [brokers, visits.topic, job.names.topic('neighbors'), USERS, folder];
  const count = (log, word) => log.match(new RegExp(`^(${word}) user`, 'gm'))?.length ?? 0;
  const streams = await serve(
    'java',
    [...JVM, ...program, ...args],
    (log) => count(log, 'found|missed') >= USERS,
  );
  onTestFinished(() => streams.stop());
  expect(count(streams.log, 'found')).toBe(USERS);
});
