import { expect, test } from 'vitest';
import { generateEdges } from '../../pipeline/similarity/sets/generate.js';
import { run, scratchFolder } from '../support/command.js';

const { file } = scratchFolder();

test('generate prints the graph as node<TAB>dimension lines', async () => {
  const shape = { kind: 'matching', nodes: 20_001, degree: 9, gamma: 2.5, similarity: '0.3', seed: 4 };
  const { kind, ...options } = shape;
  const { stdout } = await run([
    'generate',
    kind,
    ...Object.entries(options).flatMap(([name, value]) => [`--${name}`, value]),
  ]);
  expect(stdout).toBe(Array.from(generateEdges(shape), (edge) => `${edge.join('\t')}\n`).join(''));
});

test.each([
  ['dense --nodes 5', 'the kind must be one of skewed, matching, not "dense"'],
  ['skewed', '--nodes must be a whole number'],
  ['matching --nodes 5 --similarity 0', '--similarity must be a decimal number above 0'],
  ['skewed --nodes 5 --similarity 0.5', '--similarity is for a matching graph'],
])('generate %s is refused', async (args, message) => {
  const result = await run(['generate', ...args.split(' ')]);
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('generate refuses a name that promises JSON Lines', async () => {
  const result = await run(['generate', 'skewed', '--nodes', 5, '-o', file('graph.jsonl')]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('--output names JSON Lines') });
});
