/** Weights, two collections and text on a real broker, across a kill. */
import { expect, it } from 'vitest';
import { codecs } from '../../schemas/codecs/codecs.js';
import { applyToSides, dressed, expectAnswer, weightedEdges } from '../support/questions.js';
import { seeded } from '../support/random.js';
import { randomChanges } from '../support/streams.js';
import { describeOnKafka } from './support/broker.js';
import { commandJob, parseLines, produce } from './support/jobs.js';

const rowsOf = async (job) => parseLines(await job.settled('--output-format', 'jsonl'));

describeOnKafka('a job', () => {
  it('ranks one weighted collection against another', async () => {
    const question = { topK: 3, measure: 'jaccard', shrink: 1, minDegree: 2, weighted: true, twoSided: true };
    const job = commandJob();
    await job.succeed([
      'init',
      ...'--top-k 3 --measure jaccard --shrink 1 --min-degree 2 --weight-column w --two-sided'.split(' '),
    ]);
    const worker = job.worker();
    const random = seeded(1);
    const sides = [new Map(), new Map()];
    const next = () => {
      const changes = dressed(
        randomChanges(random, { count: 200, nodes: 25, dimensions: 12, erasures: 0.01 }),
        random,
        question,
      );
      for (const change of changes) applyToSides(sides, change);
      return changes;
    };
    next();
    for (const [at, side] of ['first', 'against'].entries()) {
      const lines = weightedEdges(sides[at]).map(
        ([node, dimension, w]) => `${JSON.stringify({ node, dimension, w })}\n`,
      );
      await job.succeed(['load', '-', '--side', side], lines.join(''));
    }
    await job.send(next());
    expect(expectAnswer(await rowsOf(job), sides, question)).toBeGreaterThan(10);

    worker.child.kill('SIGKILL');
    await worker.finished;
    job.worker();
    const unset = {
      node: null,
      dimension: null,
      dimensions: null,
      time: null,
      weight: null,
      weights: null,
      side: null,
      text: null,
    };
    const inAvro = (change) =>
      codecs.change.encode({ ...unset, ...change, op: change.op.replace('-d', 'D') });
    const values = next().map((change, at) =>
      at % 2 ? inAvro(change) : Buffer.from(JSON.stringify(change)),
    );
    values.push(Buffer.from('{"op":"add","node":"a","dimension":"x","weight":-1}'));
    await produce(
      job.input,
      values.map((value) => ({ value })),
    );
    expect(expectAnswer(await rowsOf(job), sides, question)).toBeGreaterThan(10);
    expect(await job.deadLetters()).toHaveLength(1);
  });

  it('cuts the text of files and changes as init was told', async () => {
    const job = commandJob();
    await job.succeed(['init', '--tokens', 'word:1', '--measure', 'containment', '--threshold', 0.6]);
    job.worker();
    await job.succeed(['load', '-'], 'id,text\na,Red Fox\n');
    await produce(job.input, [{ value: Buffer.from('{"op":"set","node":"b","text":"the quick red fox"}') }]);
    expect(await rowsOf(job)).toEqual([{ node: 'a', neighbor: 'b', score: 1, overlap: 2 }]);
    for (const flags of [
      ['--tokens', 'char:3'],
      ['--side', 'against'],
      ['--weight-column', 3],
    ])
      expect((await job.attempt(['load', '-', ...flags], 'a,b,1\n')).stderr).toContain(`${flags[0]} `);
  });
});
