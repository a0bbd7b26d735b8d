import { expect, onTestFinished, test } from 'vitest';
import { describeOnRelease, startOn, withBoth } from './support/builds.js';
import { changesOf, FILES, jsonLinesOf } from './support/inputs.js';
import { fold, folderWith } from './support/outcome.js';

// Each is one short write, which the command reads whole.
const BATCHES = [1, 1, 5, 20, 20].map((count, index) => changesOf(10 + index, count));

/** Two new nodes with the same set, whose pair shows under any question. */
const marker = (name) => ['a', 'b'].map((twin) => ({ op: 'set', node: name + twin, dimensions: [name] }));

/** The result and the number of its changes, at the start and after each batch. */
async function resultsOf(build, flags) {
  const args = ['watch', 'graph.tsv', ...flags.split(' ')];
  const { child, printed, finished } = startOn(build, args, { cwd: folderWith(FILES) });
  onTestFinished(() => child.kill());
  async function send(changes, name) {
    child.stdin.write(jsonLinesOf([...changes, ...marker(name)]));
    await expect.poll(() => printed.stdout, { timeout: 60_000, interval: 5 }).toContain(name);
  }
  // A batch's own marker says that it has been read. It may show first, so one more marks the batch's end.
  for (const [index, batch] of [[], ...BATCHES].entries()) {
    await send(batch, `read${index}`);
    await send([], `end${index}`);
  }
  child.stdin.end();
  const { code, stdout } = await finished;
  expect(code).toBe(0);

  const rows = new Map();
  const parts = stdout.split(/(?:^.*"end\d.*\n)+/m).slice(0, -1);
  return parts.map((part) => fold(part.split('\n').slice(0, -1), rows));
}

describeOnRelease("watch has the release's result after each batch, by as many changes", () => {
  test.each([
    '--threshold 0.3',
    '--top-k 3',
    '--threshold 0.3 --measure jaccard --form systematic --rows 1 --iterations 3',
    '--top-k 3 --form systematic --rows 2 --iterations 6',
  ])('%s', async (flags) => {
    const [release, today] = await withBoth((build) => resultsOf(build, flags));
    expect(release).toHaveLength(1 + BATCHES.length);
    expect(today).toEqual(release);
  });
});
