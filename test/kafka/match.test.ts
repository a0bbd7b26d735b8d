import { once } from 'node:events';
import { expect, it } from 'vitest';
import { Job } from '../../connectors/kafka/job/job.js';
import { driveRounds } from '../../connectors/kafka/job/rounds.js';
import { statusOf } from '../../connectors/kafka/runner/deployment/status.js';
import { canonical, setsOf } from '../support/brute-force.js';
import { run } from '../support/command.js';
import { batchRows, planOf } from '../support/streams.js';
import { describeOnKafka } from './support/broker.js';
import { commandJob, connect, eventually, newJob, parseLines, settledRows } from './support/jobs.js';

const NODES = 1200;
const filter = { form: 'systematic', equations: 8, bits: 16, rows: 2, iterations: 14 };
const plan = planOf({ threshold: '0.5' }, { filter, rounds: [2, 4, 8] });

async function loadedJob() {
  const commands = commandJob();
  const job = await newJob(plan, { name: commands.name });
  const { stdout: graph } = await run(['generate', 'matching', '--nodes', NODES]);
  await commands.succeed(['load', '-'], graph);
  const edges = graph
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  return { commands, job, expected: canonical(await batchRows(plan, setsOf(edges))) };
}

/** Each round starts with the nodes that the earlier ones left. */
function expectRounds(rounds, expected) {
  expect(rounds.map(({ round, iterations }) => [round, iterations])).toEqual([
    [1, 2],
    [2, 4],
    [3, 8],
  ]);
  let found = 0;
  for (const { active, survivors, iterations, pairs } of rounds) {
    expect([active, survivors]).toEqual([NODES - 2 * found, active * iterations]);
    expect(pairs).toBeGreaterThan(0);
    found += pairs;
  }
  expect(found).toBe(expected.length);
}

describeOnKafka('kafka match', () => {
  it('finds the embedded pairs, though its driver and a worker are killed', async () => {
    const { commands, job, expected } = await loadedJob();
    const worker = commands.worker();
    expect(await settledRows(job), 'loading only stores the sets').toEqual([]);

    const driver = commands.background(['match']);
    const [firstLine] = await once(driver.child.stdout, 'data');
    expect(String(firstLine)).toMatch(
      /^Round 1 \(2 iterations\): 1,200 active nodes, 2,400 survivors, \d+ pairs\n/,
    );
    for (const { child } of [driver, worker]) child.kill('SIGKILL');
    commands.worker();

    const rounds = parseLines(await commands.succeed(['match', '--json']));
    expectRounds(rounds, expected);
    expect(canonical(await settledRows(job))).toEqual(expected);
    expect(parseLines(await commands.succeed(['match', '--json'])), 'again changes nothing').toEqual(rounds);
  });

  it('takes a round in many calls, and survives a worker killed within one', async () => {
    const { commands, job, expected } = await loadedJob();
    const worker = commands.worker();
    const rounds = [];
    const watched = new Job(job.names, job.definition, connect());
    const driving = (async () => {
      for await (const round of driveRounds(job, () => {}, 100)) rounds.push(round);
    })();
    await eventually(async () => (await statusOf(watched))[1].totals.active).toBeGreaterThan(0);
    worker.child.kill('SIGKILL');
    commands.worker();
    await driving;
    expectRounds(rounds, expected);
    expect(canonical(await settledRows(job))).toEqual(expected);
  });
});
