/** What one update costs beside a full join. It adds or removes an edge through the library, and so all five stages. */
import type * as Library from '../../index.js';
import { mix } from '../../pipeline/similarity/ids/hash.js';
import { progress, type Case } from '../support/context.js';
import { publicEdges, writeGraph } from '../support/graphs.js';
import { builtLibrary, flagsOf, runJoin } from '../support/product.js';
import { median, medianOf, percentile, repeat } from '../support/repeat.js';
import { count, duration, paragraphs, table, times, verdict } from '../support/report.js';

const GRAPH = 'soc-Epinions1';
const QUERY = { topK: 10 };
const UPDATES = 20_000;
const WARM_UP = 2000;
const TARGET = 500;

type Edge = readonly [node: string, dimension: string];

export const updates: Case = async (context) => {
  const present = publicEdges(GRAPH, context).map(([node, dimension]): Edge => [node, dimension]);
  const { path } = writeGraph(GRAPH, present, context);
  progress('full joins');
  const flags = [...flagsOf(QUERY), '--strategy', 'exact', '--count'];
  const joinSeconds = medianOf(await repeat(context, () => runJoin(context, path, flags)), 'joinSeconds');

  progress('updates');
  const { join, watch } = await builtLibrary();
  const absent = Array.from({ length: present.length >> 6 }, () => takeAny(present));
  const watcher = await watch(present, QUERY);
  const runs = Array.from({ length: WARM_UP + Math.ceil(UPDATES * context.scale) }, (_, turn) =>
    turn % 2 === 0 ? update(watcher, 'remove', present, absent) : update(watcher, 'add', absent, present),
  ).slice(WARM_UP);
  if (textOf(watcher.pairs()) !== textOf(await join(present, { ...QUERY, strategy: 'exact' }).toArray())) {
    throw new Error('after the updates, the result differs from a full join');
  }

  const seconds = runs.map((run) => run.seconds);
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  const row = (name: string, time: number) => [name, duration(time), times(joinSeconds / time)];
  return paragraphs(
    `${GRAPH}, top ${QUERY.topK}: ${count(runs.length)} single-edge updates, half of them removals, which change ` +
      `${count(mean(runs.map((run) => run.rows)))} rows on average. Edges are drawn evenly, so the largest sets change most often.`,
    table(
      ['Work', 'Time', 'Cheaper by'],
      [
        ['Full join (`joinSeconds`, two threads)', duration(joinSeconds)],
        row('Update, median', median(seconds)),
        row('Update, mean', mean(seconds)),
        row('Update, p99', percentile(seconds, 0.99)),
      ],
    ),
    `${verdict(`Target ${TARGET}× for the median`, joinSeconds / median(seconds) >= TARGET)}.`,
  );
};

/** Moves an edge into the graph or out of it. */
function update(watcher: Library.Watcher, op: 'add' | 'remove', from: Edge[], to: Edge[]) {
  const [node, dimension] = takeAny(from);
  to.push([node, dimension]);
  const started = performance.now();
  const rows = watcher.apply({ op, node, dimension }).length;
  return { seconds: (performance.now() - started) / 1000, rows };
}

let draws = 0;

function takeAny(edges: Edge[]): Edge {
  const at = mix(++draws) % edges.length;
  const edge = edges[at];
  edges[at] = edges[edges.length - 1];
  edges.pop();
  return edge;
}

function textOf(rows: Iterable<Library.Pair>): string {
  const lines = Array.from(rows, ({ node, neighbor, score, overlap }) =>
    [node, neighbor, score, overlap].join(),
  );
  return lines.sort().join('\n');
}
