import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { existingTopics } from '../../connectors/kafka/client/admin.js';
import { pipeline, tallies, views } from '../../examples/custom-stage.js';
import { KafkaRunner } from '../../kafka.js';
import { Pipeline } from '../../pipeline/dataflow/pipeline.js';
import { seeded } from '../support/random.js';
import { reminders, remindingPipeline, requests } from '../support/reminders.js';
import { expectedTallies, foldTallies, randomViews } from '../support/views.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { commandJob, connect, eventually, produce, recordsIn, uniqueName } from './support/jobs.js';

async function open(wired, job = uniqueName(), options = {}) {
  const runner = await KafkaRunner.open(wired, { brokers, job, ...options });
  onTestFinished(() => runner.delete());
  return runner;
}

/** Returns the way to stop it. */
function work(runner) {
  const stopping = new AbortController();
  const finished = runner.run({ signal: stopping.signal, logLevel: 'silent' });
  const stop = () => (stopping.abort(), finished);
  onTestFinished(stop);
  return stop;
}

describeOnKafka("a pipeline of a user's own", () => {
  test('counts each record once, though its worker is killed in the middle', async () => {
    const job = uniqueName();
    const runner = await open(pipeline, job);
    function startProcess() {
      const child = spawn(process.execPath, ['--import', 'tsx', 'examples/custom-stage.ts', brokers, job], {
        stdio: 'ignore',
      });
      const exited = once(child, 'exit');
      const kill = () => (child.kill('SIGKILL'), exited);
      onTestFinished(kill);
      return kill;
    }
    const sent = randomViews(seeded(1), 1800);
    const kill = startProcess();
    await runner.send(views, sent.slice(0, 900));
    await eventually(async () => (await runner.read(tallies)).length).toBeGreaterThan(0);
    for (let at = 900; at < 1500; at += 100) await runner.send(views, sent.slice(at, at + 100));
    await kill();
    await runner.send(views, sent.slice(1500));
    startProcess();
    await runner.drain();
    expect(foldTallies(await runner.read(tallies))).toEqual(expectedTallies(sent));
  });

  test('keeps its timers across a restart, and sets aside what it cannot read', async () => {
    const job = uniqueName();
    const runner = await open(remindingPipeline(), job, { partitions: 1 });
    const stop = work(runner);
    await runner.send(requests, [
      { key: 'now', time: 1 },
      { key: 'never', time: 2 ** 50 },
    ]);
    await produce({ topic: runner.topicOf(requests), partition: 0 }, [{ value: Buffer.from('{') }]);
    await runner.drain();
    await runner.send(requests, [{ key: 'soon', time: Date.now() + 4000 }]);
    await runner.drain();
    await stop();
    work(runner);
    await eventually(async () => (await runner.read(reminders)).map(({ key }) => key)).toEqual([
      'now',
      'soon',
    ]);
    expect(await recordsIn({ topic: `lsf-join.${job}.dead-letters`, partition: 0 })).toHaveLength(1);
  });

  test('is refused for a job that another made, and the commands can only delete it', async () => {
    const job = commandJob();
    await open(remindingPipeline(), job.name);
    await expect(open(remindingPipeline(), job.name, { partitions: 2 })).rejects.toThrow('with 3 partitions');
    const other = new Pipeline();
    other
      .read(requests)
      .apply({ name: 'remind', open: () => ({ process: () => [] }) })
      .write(reminders);
    await expect(open(other, job.name)).rejects.toThrow('with store remind.timers');
    expect((await job.attempt(['status'])).stderr).toContain("a pipeline of a program's own");
    await job.succeed(['delete', '--yes']);
    expect(await existingTopics(connect(), [job.names.topic('requests')])).toEqual([]);
  });
});
