/** Prints the planner's estimate. */
import { availableParallelism } from 'node:os';
import { withOutput } from '../../connectors/files/output.js';
import { bytes, duration, filterFlags, roughly, share, textTable } from '../../connectors/report/format.js';
import { counted, grouped } from '../../connectors/wording.js';
import { withIndexedGraph } from '../../pipeline/engine/batch/indexed-graph.js';
import { strategyOf, whyNotLsf } from '../../pipeline/planner/planner.js';
import type { DeploymentEstimate } from '../../pipeline/planner/reports/deployment.js';
import { estimate, type Estimates, type StrategyEstimate } from '../../pipeline/planner/reports/estimate.js';
import { withQuestion } from '../../pipeline/similarity/query.js';
import { OptionError } from '../../schemas/errors.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { planCommandOptions } from '../options/planner.js';
import { Messages } from '../output/messages.js';
import { describeQuery } from '../output/summary.js';
import { readJoinedSets } from './read-sets.js';

export async function planFiles(files: readonly string[], flags: unknown): Promise<void> {
  const settings = parseOptions(planCommandOptions, flags);
  strategyOf(settings);
  const sets = await readJoinedSets(files, settings, new Messages(settings));
  const { count } = sets.nodeIds;
  if (settings.nodes !== undefined) {
    if (count === 0) throw new OptionError('nodes', 'needs a graph to project from, and this one is empty');
    if (settings.nodes < count)
      throw new OptionError('nodes', `must be at least the graph's own ${grouped(count)}`);
  }
  const estimates = withIndexedGraph(sets, settings.threads ?? availableParallelism(), (indexed) =>
    estimate(settings, indexed),
  );
  const { filter } = estimates.lsf;
  const json = {
    ...estimates,
    lsf: { ...estimates.lsf, flags: filter && filterFlags(filter, estimates.seed) },
  };
  const text = settings.json
    ? JSON.stringify(withQuestion(json), undefined, 2)
    : describeEstimates(estimates).join('\n');
  await withOutput({}, [], (sink) => sink.write(`${text}\n`));
}

type Sampled = Pick<Estimates, 'nodes' | 'edges' | 'query' | 'rows' | 'sampledNodes'>;

/** The two lines that open an estimate or an evaluation. */
export function introduction({ nodes, edges, query, rows, sampledNodes }: Sampled): string[] {
  const size = rows === 1 ? '1 row' : `${roughly(rows)} rows`;
  return [
    `${counted(nodes, 'node')} and ${counted(edges, 'edge')}, ${describeQuery(query)}`,
    `About ${size}, by the exact neighbours of ${counted(sampledNodes, 'node')}`,
  ];
}

function describeEstimates(estimates: Estimates): string[] {
  const { exact, lsf, equationOne, partitions, kafka } = estimates;
  const obstacle = whyNotLsf(estimates.query);
  const row = (label: string, cell: (costs: StrategyEstimate) => string | undefined) => [
    label,
    ...[exact, lsf, equationOne].map(
      (costs) => (costs === exact || obstacle === undefined ? cell(costs) : undefined) ?? '-',
    ),
  ];
  const power = (exponent: number) => (Math.abs(exponent) > 10 ? `2^${exponent}` : String(2 ** exponent));
  const table = textTable([
    ['', 'exact', 'lsf', 'equation (1)'],
    row('form', ({ filter }) => filter?.form ?? 'grid'),
    row('alpha (α)', ({ filter }) => filter && power(-filter.equations)),
    row('repetitions (k)', ({ filter }) => filter && power(filter.bits)),
    row('rows (d*)', ({ filter }) => filter && String(filter.rows)),
    row('iterations (β)', ({ filter }) => filter && grouped(filter.iterations)),
    row('recall', ({ recall }) => share(recall)),
    row('survivors', ({ survivors }) => roughly(survivors)),
    row('profile (Φ)', ({ profile }) => (profile === undefined ? undefined : roughly(profile))),
    row('comparisons', ({ comparisons }) => roughly(comparisons)),
    ['Embedded'],
    row('  processor time', ({ cpuSeconds }) => duration(cpuSeconds)),
    row('  memory', ({ memoryBytes }) => bytes(memoryBytes)),
    [`On ${counted(partitions, 'partition')}`],
    row('  replication', ({ spread }) => spread && roughly(spread.replication)),
    row('  shuffled', ({ spread }) => spread && bytes(spread.shuffledBytes)),
    row('  busiest: load / mean', ({ spread }) => spread?.loadImbalance.toFixed(2)),
    row('  busiest: work / mean', ({ spread }) => spread?.workImbalance?.toFixed(2)),
    row('  busiest: receives', ({ spread }) => spread && bytes(spread.busiestBytes)),
    ...deploymentRows(estimates, 'asked'),
    ['On Kafka, as suggested'],
    [
      '  partitions and workers',
      ...[kafka.exact, kafka.lsf].map(({ suggested }) => grouped(suggested.partitions)),
      '-',
    ],
    ...deploymentRows(estimates, 'suggested'),
  ]);
  const [graph, result] = introduction(estimates);
  return [
    estimates.projected ? `Projection to ${graph}` : graph,
    result,
    '',
    ...table,
    '',
    ...(obstacle === undefined ? filterNotes(estimates) : [`Only exact can serve: ${obstacle}`]),
    ...(obstacle === undefined ? [exact, lsf] : [exact]).flatMap(({ refusal }) =>
      refusal === undefined ? [] : [`Embedded, ${refusal}`],
    ),
    `Choice: ${estimates.strategy}`,
  ];
}

function deploymentRows({ kafka, query }: Estimates, which: 'asked' | 'suggested'): string[][] {
  const row = (label: string, cell: (needs: DeploymentEstimate) => string) => [
    `  ${label}`,
    cell(kafka.exact[which]),
    whyNotLsf(query) === undefined ? cell(kafka.lsf[which]) : '-',
    '-',
  ];
  return [
    row('memory, one worker for all', ({ singleWorkerBytes }) => bytes(singleWorkerBytes)),
    row('memory, a worker each', ({ workerBytes }) => bytes(workerBytes)),
    row('topics keep', ({ storedBytes }) => bytes(storedBytes)),
    row('a load writes', ({ loadBytes }) => bytes(loadBytes)),
    row('a load takes, one worker', ({ loadCpuSeconds }) => duration(loadCpuSeconds)),
    row('a load takes, a worker each', ({ loadCpuSeconds, partitions }) =>
      duration(loadCpuSeconds / partitions),
    ),
  ];
}

function filterNotes({ lsf, equationOne, ...estimates }: Estimates): string[] {
  return [
    `Equation (1) gives α = ${equationOne.alpha.toPrecision(3)} on all rows, which its column imitates on fewer.`,
    ...(lsf.filter ? [`This lsf filter on any runner: ${filterFlags(lsf.filter, estimates.seed)}`] : []),
    ...(estimates.oneOff
      ? [
          `join would run this one, at a recall of ${share(estimates.oneOff.recall)}: ${filterFlags(estimates.oneOff.filter, estimates.seed)}`,
        ]
      : []),
  ];
}
