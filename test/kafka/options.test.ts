/** The table of options, for what makes, loads and exports a job. */
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { graphLoadOptions, planningOptions, topicOptions } from '../../api/kafka/options.js';
import { offsetAt } from '../../connectors/kafka/client/offsets.js';
import { readRange } from '../../connectors/kafka/client/fetch.js';
import { Connection } from '../../connectors/kafka/client/connection.js';
import { KafkaJob } from '../../kafka.js';
import { byPosition, CHANGES, command, EDGES, flagsByCommand, testEachOption } from '../options/users.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { uniqueName } from './support/jobs.js';

const FLAGS = flagsByCommand();
const where = { brokers, job: uniqueName() };
const kafka = (words, options, input) => command(['kafka', ...words], { ...where, ...options }, input);

/** What `init` would store shows in how it differs from the job that stands. */
const differences = (init) => async (_, options) => {
  try {
    return { output: '', notes: (await init({ partitions: 1, ...options })).notes };
  } catch (error) {
    if (error.message.includes('exists with')) return { output: error.message };
    throw error;
  }
};

describeOnKafka('on Kafka', () => {
  const connection = new Connection({ brokers: brokers.split(',') });
  let job;
  beforeAll(async () => {
    job = await KafkaJob.init({ ...where, partitions: 1 });
    const stop = new AbortController();
    const running = job.run({ signal: stop.signal, logLevel: 'silent' });
    await job.load([
      ['=a', 'x'],
      ['b', 'x'],
    ]);
    await job.wait();
    stop.abort();
    await running;
  });
  afterAll(() => (connection.close(), job.delete()));

  const changes = { topic: `lsf-join.${where.job}.changes`, partition: 0 };
  const sent = (load) => async (path, options) => {
    const start = await offsetAt(connection, changes, 'end');
    const { notes } = await load(path, options);
    const output = [];
    for await (const { records } of readRange(
      connection,
      changes,
      start,
      await offsetAt(connection, changes, 'end'),
    ))
      output.push(...records.map(({ value }) => value.toString('latin1')));
    return { output, notes };
  };
  const lines = CHANGES.map((change) => `${JSON.stringify(change)}\n`);
  const linesFor = (path) => (path.includes('skipBadRows') ? [...lines, 'bad\n'] : lines);
  const [ofInit, ofLoad] = [
    Object.keys({ ...planningOptions, ...topicOptions }),
    Object.keys(graphLoadOptions),
  ];

  for (const [name, takes, run] of [
    ['kafka init', FLAGS['kafka init'], differences((options) => kafka(['init'], options))],
    ['init()', ofInit, differences((options) => KafkaJob.init({ ...where, ...options }))],
    ['kafka load', FLAGS['kafka load'], sent((path, options) => kafka(['load', path], options))],
    [
      'kafka load --changes',
      FLAGS['kafka load'],
      sent((path, options) => kafka(['load', '-', '--changes'], options, linesFor(path))),
    ],
    ['load()', ofLoad, sent((path, options) => job.load(path, options))],
    ['load(edges)', ofLoad, sent((_, options) => job.load(EDGES, byPosition(options)))],
    ['kafka export', FLAGS['kafka export'], (_, options) => kafka(['export'], options)],
  ])
    testEachOption({ name, takes, run });

  it('an option at its default is no difference', async () => {
    const defaults = {
      shrink: 0,
      asymmetry: 0.5,
      minOverlap: 1,
      minDegree: 1,
      weighted: false,
      twoSided: false,
      scoreTolerance: 0,
    };
    await expect(KafkaJob.init({ ...where, partitions: 1, ...defaults })).resolves.toBeInstanceOf(KafkaJob);
  });

  it('init leaves a variable for reading files to load', async () => {
    vi.stubEnv('LSF_JOIN_NODE_COLUMN', 'item');
    onTestFinished(() => vi.unstubAllEnvs());
    expect((await kafka(['init'], { partitions: 1 })).notes).toContain('exists with these options');
  });
});
