import { resolve } from 'node:path';
import { withOutput } from '../../connectors/files/output.js';
import { OptionError } from '../../schemas/errors.js';

/** Runs a command's work and writes its figures. Their file is checked first, so that a wrong path does not cost a run. */
export async function withStats<Stats extends object>(
  { stats: path, output }: { readonly stats?: string; readonly output?: string },
  inputs: readonly string[],
  run: () => Promise<Stats>,
): Promise<Stats & { totalSeconds: number }> {
  const timed = async () => ({ ...(await run()), totalSeconds: performance.now() / 1000 });
  if (path === undefined) return timed();
  if (output !== undefined && resolve(path) === resolve(output)) {
    throw new OptionError('stats', 'must not name the same file as --output');
  }
  return withOutput({ output: path }, inputs, async (sink) => {
    const stats = await timed();
    await sink.write(`${JSON.stringify(stats, undefined, 2)}\n`);
    return stats;
  });
}
