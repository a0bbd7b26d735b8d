/** What a change costs through the library, beside the release. */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import esbuild from 'esbuild';
import type * as Library from '../../index.js';
import type { Applied, Trial } from '../live/apply-changes.js';
import { DriftingGraph } from '../live/drifting-graph.js';
import { progress, Skipped, type Case, type Context } from '../support/context.js';
import {
  edgesOfFile,
  generated,
  publicGraph,
  ratings,
  transposed,
  writeGraph,
  type GraphSource,
} from '../support/graphs.js';
import { run } from '../support/process.js';
import { projectFile } from '../support/product.js';
import { hasRelease, NO_RELEASE, releaseBuild, TODAY } from '../support/release.js';
import { median } from '../support/repeat.js';
import { count, paragraphs, table, times, verdict } from '../support/report.js';

const CHANGES = 20_000;
const MOST_SECONDS = 10;

const TOP = { topK: 10 };
const WORKLOADS: readonly [GraphSource, Library.WatchOptions, target: number][] = [
  [transposed('retail'), TOP, 30],
  [ratings, TOP, 15],
  [publicGraph('cit-HepPh'), TOP, 4],
  [publicGraph('soc-Epinions1'), TOP, 4],
  [generated('skewed', 100_000), TOP, 2],
  [transposed('retail'), { threshold: 0.1 }, 1],
  [publicGraph('cit-HepPh'), { threshold: 0.3 }, 1],
  [publicGraph('soc-Epinions1'), { threshold: 0.5, measure: 'jaccard' }, 1],
  [generated('skewed', 100_000), { threshold: 0.3 }, 1],
];

async function prepare(source: GraphSource, context: Context) {
  const { name, path } = await source(context);
  progress(name);
  const drifting = new DriftingGraph(edgesOfFile(path));
  const [graph, changes] = [
    writeGraph('start', drifting.edges, context).path,
    join(context.folder, 'changes.jsonl'),
  ];
  writeFileSync(
    changes,
    drifting
      .changes(Math.ceil(CHANGES * context.scale))
      .map((change) => `${JSON.stringify(change)}\n`)
      .join(''),
  );
  // As plain JavaScript: a loader of TypeScript in the process slows its typed arrays.
  const program = join(context.folder, 'apply-changes.mjs');
  await esbuild.build({ entryPoints: [projectFile('bench/live/apply-changes.ts')], outfile: program });
  async function apply(build: string, options: Library.WatchOptions): Promise<Applied> {
    const trial: Trial = { build, graph, changes, options, seconds: MOST_SECONDS };
    return JSON.parse(
      (await run({ command: [process.execPath, program, JSON.stringify(trial)] })).stdout,
    ) as Applied;
  }
  return { name, apply };
}

export const updates: Case = async (context) => {
  if (!hasRelease) throw new Skipped(NO_RELEASE);
  const released = await releaseBuild();
  const rateOf = ({ changes, cpuSeconds }: Applied) => changes / cpuSeconds;
  const rows: string[][] = [];
  for (const [source, options, target] of WORKLOADS) {
    const { name, apply } = await prepare(source, context);
    const turns: Applied[][] = [];
    while (turns.length < (target > 1 ? context.repeats : 1))
      turns.push([await apply(released, options), await apply(TODAY, options)]);
    const [before, now] = [0, 1].map((build) => median(turns.map((turn) => rateOf(turn[build]))));
    const warm = median(turns.map(([release, today]) => today.warmRate / release.warmRate));
    const query =
      options.topK === undefined ? `${options.measure ?? 'cosine'} ${options.threshold ?? ''}` : 'top 10';
    rows.push([
      name,
      query,
      count(before),
      count(now),
      times(now / before),
      verdict(times(target), now / before >= target),
      times(warm),
    ]);
  }

  const { name, apply } = await prepare(transposed('retail'), context);
  const [all, few] = [await apply(TODAY, TOP), await apply(TODAY, { ...TOP, scoreTolerance: 0.01 })].map(
    ({ rows, changes }) => rows / changes,
  );
  return paragraphs(
    `Changes for each processor second: up to ${count(CHANGES * context.scale)}, one at a time, a quarter of them removals.`,
    table(['Graph', 'Question', 'Release', 'Today', 'Ratio', 'Target', 'Ratio in the later half'], rows),
    `On ${name} a change emits ${all.toFixed(1)} rows, and ${few.toFixed(1)} with a score tolerance of 0.01. ${verdict('Target a tenth', few <= all / 10)}.`,
  );
};

const OPTIONS: readonly Library.WatchOptions[] = [
  { measure: 'jaccard' },
  { measure: 'overlap' },
  { measure: 'containment' },
  { shrink: 10 },
  { shrink: 100 },
  { asymmetry: 0.3 },
  { asymmetry: 0.7 },
  { minOverlap: 3 },
  { minDegree: 3, maxDegree: 1000 },
];
const MOST_COST = 1.5;

export const updateOptionCosts: Case = async (context) => {
  const columns: string[][] = [];
  for (const source of [transposed('retail'), ratings, publicGraph('cit-HepPh')]) {
    const { name, apply } = await prepare(source, context);
    const costs = [{}, ...OPTIONS].map((): number[] => []);
    const rowCounts: string[] = [];
    for (let turn = 0; turn < context.repeats; turn++) {
      for (const [at, option] of [{}, ...OPTIONS].entries()) {
        const { cpuSeconds, changes, rows } = await apply(TODAY, { ...TOP, ...option });
        rowCounts[at] = (rows / changes).toFixed(0);
        costs[at].push(cpuSeconds / changes);
      }
    }
    const [plain, ...others] = costs.map(median);
    const cells = others.map((cost) =>
      cost <= MOST_COST * plain ? times(cost / plain) : `**${times(cost / plain)}**`,
    );
    const figures = [`${(1e6 * plain).toFixed(0)} µs`, ...cells];
    columns.push([name, ...figures.map((figure, at) => `${figure} (${rowCounts[at]})`)]);
  }
  const labels = ['Option', 'Plain cosine', ...OPTIONS.map((option) => `\`${JSON.stringify(option)}\``)];
  const [header, ...rows] = labels.map((label, row) => [label, ...columns.map((cells) => cells[row])]);
  return paragraphs(
    `The CPU of a change under top 10, beside plain cosine, and in brackets the rows that it writes. The target is at most ${times(MOST_COST)}, and a miss is in bold.`,
    table(header, rows),
  );
};
