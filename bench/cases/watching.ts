/** What `watch` costs to start beside `join`, and whether its memory stays flat. */

import { join } from 'node:path';
import { collectGarbage } from '../../connectors/kafka/runner/garbage.js';
import { mix } from '../../pipeline/similarity/ids/hash.js';
import type { Change } from '../../schemas/records.js';
import { progress, type Case, type Context } from '../support/context.js';
import { generated, sparse, type GraphSource } from '../support/graphs.js';
import { run } from '../support/process.js';
import { builtLibrary, lsfJoin } from '../support/product.js';
import { count, duration, memory, paragraphs, table, times, verdict } from '../support/report.js';

const CHURN = { changes: 10_000_000, nodes: 20_000, batch: 100, samples: 10 };

async function starting(source: GraphSource, context: Context): Promise<string[]> {
  const { name, path } = await source(context);
  progress(name);
  const flags = ['--top-k', 10, '--strategy', 'exact', '--quiet', '-o', join(context.folder, 'rows.jsonl')];
  const a = await run({ command: lsfJoin('join', path, ...flags) });
  const b = await run({ command: lsfJoin('watch', path, ...flags) });
  const [time, space] = [b.seconds / a.seconds, b.peakBytes / a.peakBytes];
  return [
    name,
    `${duration(a.seconds)}, ${memory(a.peakBytes)}`,
    `${duration(b.seconds)}, ${memory(b.peakBytes)}`,
    `${times(time)}, ${times(space)}`,
    verdict('2× and 3×', time <= 2 && space <= 3),
  ];
}

/** Nodes and dimensions keep giving way to new ones. Returns the resident memory after each share of the changes. */
async function churning({ scale }: Context): Promise<number[]> {
  progress('churn');
  const watcher = await (await builtLibrary()).watch([], { topK: 10 });
  const samples: number[] = [];
  // Each node gets nine edges, one at a time, and is deleted some time later.
  const changeAt = (turn: number): Change => {
    const node = Math.floor(turn / 10);
    if (turn % 10 === 9) return { op: 'delete', node: `u${node - CHURN.nodes}` };
    return { op: 'add', node: `u${node}`, dimension: `i${node + (mix(turn) % CHURN.nodes)}` };
  };
  for (let turn = 0; samples.length < CHURN.samples;) {
    for (const end = turn + (CHURN.changes * scale) / CHURN.samples; turn < end;)
      watcher.apply(Array.from({ length: CHURN.batch }, () => changeAt(turn++)));
    // Arrays are freed by the second collection.
    for (let pass = 0; pass < 2; pass++) collectGarbage();
    // No figure of V8's tells how much of the live kernel's memory is in use.
    samples.push(process.memoryUsage.rss());
  }
  return samples;
}

export const watching: Case = async (context) => {
  const rows = [
    await starting(sparse(9_000_000), context),
    await starting(generated('matching', 1_000_000), context),
  ];
  const samples = await churning(context);
  const [early, late] = [samples.slice(0, CHURN.samples / 2), samples.slice(CHURN.samples / 2)].map((part) =>
    Math.max(...part),
  );
  return paragraphs(
    table(['Top 10 of 1M nodes', '`join`', '`watch`', 'Ratio', 'Target'], rows),
    `Over ${count(CHURN.changes * context.scale)} changes of churn, memory peaks at ${memory(early)} in the first half and ${memory(late)} in the second. ${verdict('Target flat, within a tenth', late <= 1.1 * early)}.`,
  );
};
