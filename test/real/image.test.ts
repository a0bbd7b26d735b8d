import { expect, it, onTestFinished } from 'vitest';
import { brokers } from '../kafka/support/broker.js';
import { commandJob } from '../kafka/support/jobs.js';
import { addsOf, expectResult, randomEdges } from '../set-ups/support.js';
import { scratchFolder } from '../support/command.js';
import { buildImage } from './support/image.js';
import { execute, serve } from './support/programs.js';

const scratch = scratchFolder();

it('the image runs each stage as its own user', async () => {
  const [image, job] = [await buildImage(scratch), commandJob()];
  const kafka = (...args) => image(['kafka', ...args, '--brokers', brokers, '--job', job.name]);
  await execute(...kafka('init', '--top-k', '3'));
  const stages = ['ingest', 'filter', 'join', 'emit'];
  const workers = await Promise.all(
    stages.map((stage) => serve(...kafka('run', '--stage', stage), (log) => log.includes('task running'))),
  );
  // A worker ends once its job is deleted.
  onTestFinished(() =>
    job.succeed(['delete', '--yes']).then(() => Promise.all(workers.map(({ stop }) => stop('SIGTERM')))),
  );
  await job.send(addsOf(randomEdges(1)));
  await expectResult(job, randomEdges(1), { topK: 3 });

  const { stdout } = await execute('ps', ['-eo', 'uid=,args=', '-ww']);
  const own = stdout
    .split('\n')
    .filter((line) => new RegExp(`^ *\\d+ \\S*node /app/dist/cli.cjs .*${job.name}`).test(line));
  expect(
    own.map((line) => parseInt(line)),
    stdout,
  ).toEqual(stages.map(() => 1000));
});
