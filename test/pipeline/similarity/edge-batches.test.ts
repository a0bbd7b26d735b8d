import { expect, test } from 'vitest';
import { edgeBatches } from '../../../pipeline/similarity/sets/edge-batches.js';
import { edgesOf } from '../../connectors/files/support.js';

test('integers become text', async () => {
  expect(
    await edgesOf(
      edgeBatches([
        [7, 2n ** 64n],
        ['007', -1],
      ]),
    ),
  ).toEqual([
    ['7', '18446744073709551616'],
    ['007', '-1'],
  ]);
});

test('an async source is taken a batch at a time', async () => {
  let given = 0;
  async function* endless() {
    while (true) yield [given++, 'x'];
  }
  const { value } = await edgeBatches(endless()).next();
  expect(value.nodes).toHaveLength(given);
});

test.each([
  [['', 'x'], 'the node is empty'],
  [['a'], 'the dimension is missing'],
  [['a', 0.5], 'the dimension must be text or a safe integer, not 0.5'],
  [[2 ** 53, 'x'], 'the node must be text or a safe integer'],
  [['\udc00', 'x'], 'the node has a lone surrogate'],
  [['a', ['x']], 'the dimension must be text or a safe integer, not a list'],
  ['ax', 'an edge must be a [node, dimension] pair'],
])('%j is refused with its position', async (edge, cause) => {
  await expect(edgesOf(edgeBatches([['a', 'x'], edge]))).rejects.toThrow(`edge at index 1: ${cause}`);
});
