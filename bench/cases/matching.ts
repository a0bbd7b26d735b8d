/** What rounds save, on a graph whose similar pairs are a matching. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JoinStats } from '../../pipeline/stats.js';
import type { Case } from '../support/context.js';
import { generated } from '../support/graphs.js';
import { run } from '../support/process.js';
import { lsfJoin } from '../support/product.js';
import { count, paragraphs, share, table, verdict } from '../support/report.js';

const RECALL = 0.99;

export const matching: Case = async (context) => {
  const graph = await generated('matching', 100_000)(context);
  const [output, statsFile] = ['pairs.csv', 'stats.json'].map((name) => join(context.folder, name));
  const runs = [];
  for (const rounds of [1, 2, 3, 5]) {
    const flags = [
      '--threshold',
      0.5,
      '--recall',
      RECALL,
      '--rounds',
      rounds,
      '-o',
      output,
      '--stats',
      statsFile,
    ];
    await run({ command: lsfJoin('match', graph.path, '--quiet', ...flags) });
    const stats = JSON.parse(readFileSync(statsFile, 'utf8')) as JoinStats;
    const rows = readFileSync(output, 'utf8')
      .split('\n')
      .slice(1, -1)
      .map((line) => line.split(',').map(Number));
    const planted = rows.filter(([node, neighbor]) => (node ^ 1) === neighbor).length;
    runs.push({ ...stats, rounds: stats.rounds ?? [], recall: (2 * planted) / stats.nodes });
  }
  const [one, , three] = runs;
  const rows = runs.map(({ rounds, survivors, recall }) => [
    rounds.length,
    rounds.map(({ iterations }) => iterations).join(' + '),
    rounds.map(({ activeNodes }) => count(activeNodes)).join(' → '),
    count(survivors),
    (survivors / one.survivors).toFixed(2),
    share(recall),
  ]);
  const met = three.recall >= Math.max(RECALL, one.recall) && three.survivors <= one.survivors / 2;
  return paragraphs(
    `${graph.name}, cosine 0.5, recall ${RECALL}, the same filter throughout.`,
    table(['Rounds', 'Iterations', 'Active nodes', 'Survivors', 'Of one round', 'Planted pairs found'], rows),
    `${verdict(`Three rounds find ${RECALL} with at most half the survivors`, met)}.`,
  );
};
