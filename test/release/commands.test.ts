import { expect, test } from 'vitest';
import { describeOnRelease, runOn, withBoth } from './support/builds.js';
import { planFigures, planText, reportText, withoutNewOps } from './support/differences.js';
import { FILES } from './support/inputs.js';
import {
  contentOfPage,
  expectSame,
  figuresOf,
  fold,
  folderWith,
  takeOutputs,
  withoutTimings,
} from './support/outcome.js';
import { parseRun, RUNS } from './support/runs.js';

async function outcomeOf(build, { args, stdin }) {
  const cwd = folderWith(FILES);
  const { code, stdout, stderr } = await runOn(build, args, { cwd, input: FILES[stdin] });
  const watches = args[0] === 'watch';

  function read(name, text) {
    // How many pairs an update looks at is the engine's business.
    if (name === 'stats.json') return figuresOf(text, watches ? ['comparisons'] : []);
    if (name === 'report.html') return reportText(contentOfPage(text));
    if (args.includes('--json')) return planFigures(figuresOf(text));
    if (args[0] === 'plan') return planText(text);
    if (args.includes('--version')) return text.replace(/^\d+\.\d+\.\d+\S*/, 'a version');
    return watches ? fold(text.split('\n').slice(0, -1)) : text;
  }
  const files = Object.entries(takeOutputs(cwd, FILES)).map(([name, text]) => [name, read(name, text)]);
  return {
    code,
    stdout: read('stdout', stdout),
    stderr: withoutNewOps(withoutTimings(stderr)),
    files: Object.fromEntries(files),
  };
}

/** An entry of a top-k list now keeps its rank key. It takes 4 bytes more, and the estimates of LSF's memory say so. */
function addRankKeys({ nodes, question, lsf, equationOne }) {
  for (const estimate of [lsf, equationOne]) estimate.memoryBytes += 4 * nodes * (question.topK ?? 0);
}

describeOnRelease('a command prints, writes and exits as in the release', () => {
  test.each(RUNS)('%s', async (line) => {
    const run = parseRun(line);
    const [release, today] = await withBoth((build) => outcomeOf(build, run));
    expect(release.code, release.stderr).toBe(run.refused ? 2 : 0);
    if (run.args[0] === 'plan' && run.args.includes('--json')) addRankKeys(release.stdout);
    expectSame(today, release);
  });
});
