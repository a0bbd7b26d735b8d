import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { unevenEdges } from '../pipeline/planner/support.js';
import { run, scratchFolder } from '../support/command.js';

const { file } = scratchFolder();
const jsonLines = (edges) =>
  edges.map(([node, dimension]) => `${JSON.stringify({ node, dimension })}\n`).join('');
const evaluate = async (...args) => {
  const { code, stdout, stderr } = await run(['evaluate', ...args, '--json']);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
};

describe('a result file', () => {
  it.each(['result.csv', 'result.jsonl.gz'])('gets the recall of the run that wrote %s', async (name) => {
    const graph = file(
      'formulas.jsonl',
      jsonLines(unevenEdges(400).map(([node, dimension]) => [`=${node}`, dimension])),
    );
    for (const query of [
      ['--threshold', 0.3],
      ['--top-k', 3],
    ]) {
      await run(['join', graph, ...query, '--iterations', 2, '-o', file(name)]);
      const judged = await evaluate(graph, ...query, '--result', file(name));
      const predicted = await evaluate(graph, ...query, '--iterations', 2);
      expect(judged.recall).toBeLessThan(0.9);
      expect([judged.recall, judged.result.unknownRows]).toEqual([predicted.recall, 0]);
    }
  });

  const graph = file('small.tsv', 'a x\na y\nb x\nb y\nc x\nc y\nd x\nd z\ne w\n');

  it('counts a pair once in either direction, and tells wrong rows and unknown ids', async () => {
    const result = file('pairs.txt', 'b a\na b\nc a\na d\ne e\na nobody\n');
    const { recall, result: tally } = await evaluate(graph, '--threshold', 1, '--result', result);
    expect([recall, tally]).toEqual([2 / 3, { rows: 6, unknownRows: 1, checked: 7, wrong: 3 }]);
  });

  it('takes any neighbour that ties with the k-th, but no more than k', async () => {
    const result = file('lists.txt', 'a c\na b\nb d\nd c\n');
    const { recall, result: tally } = await evaluate(graph, '--top-k', 1, '--result', result);
    expect([recall, tally.wrong]).toEqual([2 / 4, 1]);
  });

  it('warns of a filter flag that does nothing, and of a sample without a pair', async () => {
    const [apart, result] = [file('apart.tsv', 'a x\nb y\nc z\n'), file('one.txt', 'a b\n')];
    const flags = ['--result', result, '--rows', 2, '--sample-nodes', 1, '--quiet'];
    expect((await run(['evaluate', apart, ...flags])).stderr).toMatch(
      /--rows has no effect.*\n.*recall is unknown: raise --sample-nodes\n$/,
    );
  });

  it('may be empty, and is not overwritten by the report', async () => {
    const result = file('none.csv', 'node,neighbor,score,overlap\n');
    expect(await evaluate(graph, '--result', result)).toMatchObject({ recall: 0, result: { rows: 0 } });
    expect((await run(['evaluate', graph, '--result', result, '--report', result])).code).toBe(2);
  });
});

it('writes a report that stands alone, in which ids stay text', async () => {
  const markup = '</script><img src=x onerror=alert(1)>';
  const graph = file(
    '<b>.jsonl',
    jsonLines(unevenEdges(400).map(([node, dimension]) => [markup + node, dimension])),
  );
  const { curve, mostMissed } = await evaluate(graph, '--threshold', 0.3, '--report', file('report.html'));
  const page = readFileSync(file('report.html'), 'utf8');

  expect(page).toContain(mostMissed[0].node.replaceAll('<', '&#60;').replaceAll('>', '&#62;'));
  expect(page).not.toMatch(/<img|<b>|<link|<script[^>]* src/);
  const charts = JSON.parse(/id="charts">(.*)<\/script>/.exec(page)[1]);
  expect(charts.map(({ title }) => title.split(' ')[0])).toEqual([
    'Similarity',
    'Recall',
    'Survivors',
    'Load',
    'Communication',
  ]);
  expect(charts[1].series[0].values).toEqual(curve.map(({ recall }) => recall));
});
