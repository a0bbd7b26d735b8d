import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { pipeline, tallies, views } from '../../examples/custom-stage.js';
import { EmbeddedRunner, Pipeline, similarityJoin } from '../../index.js';
import { seeded } from '../support/random.js';
import { Simulation } from '../support/simulation.js';
import { expectedTallies, foldTallies, randomViews } from '../support/views.js';

describe('stages of a user around the join', () => {
  it.each([1, 3])('run embedded on %i partitions', (partitions) => {
    const sent = randomViews(seeded(partitions), 1500);
    const runner = new EmbeddedRunner(pipeline, { partitions });
    const records = [];
    for (let at = 0; at < sent.length; at += 100)
      for (const output of [...runner.send(views, sent.slice(at, at + 100))].flat())
        records.push(...output.records);
    expect(foldTallies(records)).toEqual(expectedTallies(sent));
    expect(Object.keys(expectedTallies(sent)).length).toBeGreaterThan(10);
  });

  it.each([1, 2, 3])('count each record once though tasks are killed, seed %i', (seed) => {
    const random = seeded(seed);
    const simulation = new Simulation(pipeline, {
      partitions: seed,
      random,
      crashRate: 0.05,
      largestBatch: 60,
    });
    const sent = randomViews(random, 1500);
    simulation.send(views, sent);
    simulation.drain();
    expect(simulation.crashes).toBeGreaterThan(5);
    expect(foldTallies(simulation.read(tallies))).toEqual(expectedTallies(sent));
  });

  it('cannot hand the join a bad change', () => {
    const input = { name: 'input', partitionOf: () => 0 };
    const unchecked = new Pipeline();
    unchecked.read(input).apply(similarityJoin()).write(tallies);
    expect(() => [...new EmbeddedRunner(unchecked).send(input, [{ op: 'add', node: 'a' }])]).toThrow(
      '"dimension" is missing',
    );
  });

  it('print the sample', () => {
    const printed = execFileSync(process.execPath, ['--import', 'tsx', 'examples/custom-stage.ts'], {
      encoding: 'utf8',
    });
    expect(printed.trim().split('\n').sort()).toEqual([
      "{ item: 'milk', similar: 1 }",
      "{ item: 'tea', similar: 1 }",
    ]);
  });
});
