import { describe, expect, it } from 'vitest';
import { EmbeddedRunner } from '../../../pipeline/dataflow/embedded-runner.js';
import { Pipeline } from '../../../pipeline/dataflow/pipeline.js';

const channel = (name) => ({ name, partitionOf: (number, partitions) => number % partitions });
const [input, middle, again, output] = ['input', 'middle', 'again', 'output'].map(channel);
const stage = (name, process) => ({
  name,
  open: (context) => ({ process: (batch) => process(batch, context) }),
});
const recordsOf = (slices) => [...slices].flat().flatMap(({ records }) => records);
const range = (length) => Array.from({ length }, (_, index) => index);

function twoSteps(first, second) {
  const pipeline = new Pipeline();
  pipeline
    .read(input)
    .apply(stage('first', first))
    .shuffle(middle)
    .apply(stage('second', second))
    .write(output, () => true);
  return pipeline;
}

describe('EmbeddedRunner', () => {
  it('gives each task its own partition, as one batch and in order', () => {
    const seen = [];
    const pipeline = twoSteps(
      (batch) => batch.map((number) => [number >> 1]),
      (batch, { partition }) => (seen.push([partition, batch]), [batch]),
    );
    const slices = new EmbeddedRunner(pipeline, { partitions: 2 }).send(input, [0, 2, 4, 6, 9]);
    expect(recordsOf(slices)).toEqual([0, 2, 4, 1, 3]);
    expect(seen).toEqual([
      [0, [0, 2, 4]],
      [1, [1, 3]],
    ]);
  });

  it.each([1, 3])('lets no step run far ahead of the caller, on %i partitions', (partitions) => {
    let [made, taken, mostAhead] = [0, 0, 0];
    function* multiply() {
      for (; made < 1e6; made += 1000) yield range(1000);
    }
    const runner = new EmbeddedRunner(
      twoSteps(multiply, (batch) => [batch]),
      { partitions },
    );
    for (const outputs of runner.send(input, [0])) {
      mostAhead = Math.max(mostAhead, made - taken);
      taken += recordsOf([outputs]).length;
    }
    expect(taken).toBe(1e6);
    expect(mostAhead).toBeLessThan(5000);
  });

  it('follows a loop until it dies out', () => {
    const pipeline = new Pipeline();
    pipeline
      .read(input)
      .merge(again)
      .apply(stage('countdown', (batch) => [batch.map((number) => number - 1)]))
      .shuffle(middle)
      .apply(stage('pass', (batch) => [batch]))
      .write(again, (number) => number > 0)
      .write(output, () => true);
    expect(recordsOf(new EmbeddedRunner(pipeline, { partitions: 2 }).send(input, [4]))).toEqual([3, 2, 1, 0]);
  });

  it('refuses a channel that nothing reads, and a batch after an unfinished one', () => {
    const runner = new EmbeddedRunner(
      twoSteps(
        (batch) => [batch],
        (batch) => [batch],
      ),
    );
    expect(() => recordsOf(runner.send(output, [1]))).toThrow('no step reads the channel output');
    runner.send(input, [1]).next();
    expect(() => recordsOf(runner.send(input, [2]))).toThrow('left unfinished');
  });
});
