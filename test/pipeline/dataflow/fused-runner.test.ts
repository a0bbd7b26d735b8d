import { expect, test } from 'vitest';
import { FusedRunner } from '../../../pipeline/dataflow/fused-runner.js';
import { Pipeline } from '../../../pipeline/dataflow/pipeline.js';

const channel = (name) => ({ name, partitionOf: () => 0 });
const [first, second, result] = ['first', 'second', 'result'].map(channel);
const NO_COUNTS = { count() {} };

function runnerOf(ended = []) {
  const twice = (name) => ({
    name,
    open: () => ({
      *process(records) {
        try {
          for (const turn of [1, 2]) yield records.map((record) => `${record} ${name}${turn}`);
        } finally {
          ended.push(name);
        }
      },
    }),
  });
  const pipeline = new Pipeline();
  pipeline.read(first).apply(twice('a')).shuffle(second).apply(twice('b')).write(result);
  return new FusedRunner(pipeline, NO_COUNTS);
}

test('each slice goes through all later stages before the next is made', () => {
  const runner = runnerOf();
  expect([...runner.send(first, ['x'])].flat()).toEqual(['x a1 b1', 'x a1 b2', 'x a2 b1', 'x a2 b2']);
  expect([...runner.send(second, ['y'])].flat()).toEqual(['y b1', 'y b2']);
});

test('a batch that is abandoned ends its stages, and the runner takes no other', () => {
  const ended = [];
  const runner = runnerOf(ended);
  const [slice] = runner.send(first, ['x']);
  expect([slice, ended]).toEqual([['x a1 b1'], ['b', 'a']]);
  expect(() => runner.send(first, ['y'])).toThrow(/left unfinished/);
});

test('a pipeline that branches is refused', () => {
  const pass = (name) => ({ name, open: () => ({ process: (records) => [records] }) });
  const pipeline = new Pipeline();
  pipeline.read(first).apply(pass('a')).write(result).shuffle(second).apply(pass('b'));
  expect(() => new FusedRunner(pipeline, NO_COUNTS)).toThrow(/branches or loops/);
});
