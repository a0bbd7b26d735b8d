import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { applyChange, bruteForce, canonical } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { randomChanges } from '../support/streams.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { commandJob, jsonLines, parseLines } from './support/jobs.js';

const PYTHON = process.env.PYTHON ?? 'python3';
const hasClient = spawnSync(PYTHON, ['-c', 'import confluent_kafka, fastavro']).status === 0;
const skipped = hasClient ? '' : ' (skipped: pip install -r examples/python/requirements.txt, or set PYTHON)';

describe.skipIf(!brokers || !hasClient)(`the Python client${skipped}`, () => {
  it.each([
    [['--threshold', 0.4], { threshold: 0.4 }],
    [['--top-k', 3, '--input-partitions', 4], { topK: 3 }],
  ])('sends changes and reads the result of a job with %j', async (flags, query) => {
    const job = commandJob();
    const client = async (action, input) => {
      const running = promisify(execFile)(PYTHON, [
        'examples/python/client.py',
        action,
        '--brokers',
        brokers,
        '--job',
        job.name,
      ]);
      running.child.stdin.end(input);
      return (await running).stdout;
    };
    await job.succeed(['init', ...flags]);
    job.worker();
    const random = seeded(3);
    const sets = new Map();
    // The second wave retracts some of the first one's results.
    for (let wave = 0; wave < 2; wave++) {
      const changes = randomChanges(random, { count: 200, nodes: 30, dimensions: 12 });
      for (const change of changes) applyChange(sets, change);
      await client('send', jsonLines(changes));
      await job.succeed(['wait']);
    }
    const expected = canonical(bruteForce(sets, query));
    expect(expected.length).toBeGreaterThan(20);
    expect(canonical(parseLines(await client('read')))).toEqual(expected);
  });
});

describeOnKafka('the demo', () => {
  it('shows changes and the results that follow', async () => {
    const env = { ...process.env, KAFKA_BROKERS: brokers };
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--import', 'tsx', 'examples/demo.ts', '6'],
      { env },
    );
    expect(stdout).toMatch(/^\w+ likes \w+\n[^]*^ +\w+ ~ \w+ +[01]\.\d\d /m);
    expect(stdout).toMatch(/See them at http:\/\/127\.0\.0\.1:\d+\/#node=\w+ .*\n$/);
  });
});
