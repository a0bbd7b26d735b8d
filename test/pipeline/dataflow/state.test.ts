import { expect, it } from 'vitest';
import { JSON_CODEC } from '../../../pipeline/dataflow/codec.js';
import { EmbeddedRunner } from '../../../pipeline/dataflow/embedded-runner.js';
import { Pipeline } from '../../../pipeline/dataflow/pipeline.js';
import { remindingPipeline, requests } from '../../support/reminders.js';

const keysOf = (slices) => [...slices].flat().flatMap(({ records }) => records.map(({ key }) => key));

it('fires each timer once, in the order of their latest times', () => {
  const runner = new EmbeddedRunner(remindingPipeline());
  const times = [['a', 30], ['b', 10], ['c', 5], ['d', 15], ['c', 20], ['d'], ['e', 99]];
  expect(
    keysOf(
      runner.send(
        requests,
        times.map(([key, time]) => ({ key, time })),
      ),
    ),
  ).toEqual([]);
  expect([9, 30, 30, 99].map((now) => keysOf(runner.fireTimers(now)))).toEqual([
    [],
    ['b', 'c', 'a'],
    [],
    ['e'],
  ]);
});

it.each([
  ['two stores are named s', (context) => (context.store(), context.store(), {})],
  ['must ask for its stores in open', (context) => ({ process: () => context.store() })],
  ['needs onTimer', (context) => ({ process: () => context.timers.set('k', 1) })],
])('refuses state that a restore would lose: %s', (message, open) => {
  const pipeline = new Pipeline();
  pipeline.read(requests).apply({ name: 's', open });
  expect(() => [...new EmbeddedRunner(pipeline).send(requests, [1])]).toThrow(message);
});

it.each([new Map(), { at: new Date(0) }, [NaN]])('refuses to store %o as JSON', (value) => {
  expect(() => JSON_CODEC.encode(value)).toThrow('JSON cannot hold');
});
