/** A graph that does not fit in the kernel's 4 GiB, for today's build and the release. */
import { join } from 'node:path';
import { type Case, THREADS } from '../support/context.js';
import { run } from '../support/process.js';
import { lsfJoin, runJoin } from '../support/product.js';
import { commandOf, hasRelease, releaseBuild } from '../support/release.js';
import { count, duration, memory, paragraphs, verdict } from '../support/report.js';

const NODES = 40_000_000;

/** Each node has one partner with the same two dimensions, and few have another. */
export const blocks: Case = async (context) => {
  const nodes = 2 * Math.ceil((NODES * context.scale) / 2);
  const path = join(context.folder, 'graph.tsv');
  const shape = ['--nodes', nodes, '--degree', 2, '--gamma', 1000, '--similarity', 1];
  await run({ command: lsfJoin('generate', 'matching', ...shape, '-o', path) });
  const flags = ['--threshold', '1', '--strategy', 'lsf', '--count'];
  const today = await runJoin(context, path, flags);
  const release = async () => {
    const command = [
      process.execPath,
      commandOf(await releaseBuild()),
      'join',
      path,
      ...flags,
      '--threads',
      `${THREADS}`,
    ];
    return run({ command }).then(
      ({ seconds }) => `The release takes ${duration(seconds)}.`,
      (error: unknown) => `The release fails: ${String(error)}`,
    );
  };
  return paragraphs(
    `${count(today.nodes)} nodes and ${count(today.edges)} edges: ${count(today.pairs)} pairs in ${duration(today.seconds)} and ${memory(today.peakBytes)}, of which the join is ${duration(today.joinSeconds)} on ${today.threads} threads.`,
    `${verdict('The planted pairs, and at most one in 1,000 more by chance', today.pairs >= nodes / 2 && today.pairs <= (1.001 * nodes) / 2)}.`,
    hasRelease ? await release() : '',
  );
};
