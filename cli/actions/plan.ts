/** Prints the planner's forecast. */
import { availableParallelism } from 'node:os';
import { withOutput } from '../../connectors/files/output.js';
import { bytes, duration, filterFlags, roughly, share, textTable } from '../../connectors/report/figures.js';
import { counted, grouped } from '../../connectors/wording.js';
import { withIndexedGraph } from '../../pipeline/engine/batch/indexed-graph.js';
import { strategyOf } from '../../pipeline/planner/planner.js';
import { forecast, type Forecast, type Outlook } from '../../pipeline/planner/reports/forecast.js';
import { withQuestion } from '../../pipeline/similarity/query.js';
import { OptionError } from '../../schemas/errors.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { planCommandOptions } from '../options/planner.js';
import { Messages } from '../output/messages.js';
import { describeQuery } from '../output/summary.js';
import { readSets } from './read-sets.js';

export async function planFiles(files: readonly string[], flags: unknown): Promise<void> {
  const settings = parseOptions(planCommandOptions, flags);
  strategyOf(settings);
  const sets = await readSets(files, settings, new Messages(settings));
  const { count } = sets.nodeIds;
  if (settings.nodes !== undefined) {
    if (count === 0) throw new OptionError('nodes', 'needs a graph to project from, and this one is empty');
    if (settings.nodes < count)
      throw new OptionError('nodes', `must be at least the graph's own ${grouped(count)}`);
  }
  const figures = withIndexedGraph(sets, settings.threads ?? availableParallelism(), (indexed) =>
    forecast(settings, indexed),
  );
  const { filter } = figures.lsf;
  const json = { ...figures, lsf: { ...figures.lsf, flags: filter && filterFlags(filter, figures.seed) } };
  const text = settings.json
    ? JSON.stringify(withQuestion(json), undefined, 2)
    : describeForecast(figures).join('\n');
  await withOutput({}, [], (sink) => sink.write(`${text}\n`));
}

type Studied = Pick<Forecast, 'nodes' | 'edges' | 'query' | 'rows' | 'sampledNodes'>;

/** The two lines that open a forecast or an evaluation. */
export function introduction({ nodes, edges, query, rows, sampledNodes }: Studied): string[] {
  const size = rows === 1 ? '1 row' : `${roughly(rows)} rows`;
  return [
    `${counted(nodes, 'node')} and ${counted(edges, 'edge')}, ${describeQuery(query)}`,
    `About ${size}, by the exact neighbours of ${counted(sampledNodes, 'node')}`,
  ];
}

function describeForecast(figures: Forecast): string[] {
  const { exact, lsf, equationOne, partitions } = figures;
  const row = (label: string, cell: (outlook: Outlook) => string | undefined) => [
    label,
    ...[exact, lsf, equationOne].map((outlook) => cell(outlook) ?? '-'),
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
  ]);
  const [graph, result] = introduction(figures);
  return [
    figures.projected ? `Projection to ${graph}` : graph,
    result,
    '',
    ...table,
    '',
    `Equation (1) gives α = ${equationOne.alpha.toPrecision(3)} on all rows, which its column imitates on fewer.`,
    ...(lsf.filter ? [`This lsf filter on any runner: ${filterFlags(lsf.filter, figures.seed)}`] : []),
    ...[exact, lsf].flatMap(({ refusal }) => (refusal === undefined ? [] : [`Embedded, ${refusal}`])),
    `Choice: ${figures.strategy}`,
  ];
}
