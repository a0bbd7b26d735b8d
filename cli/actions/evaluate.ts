/** Prints an evaluation, and writes its report. */
import { availableParallelism } from 'node:os';
import { withOutput } from '../../connectors/files/output.js';
import { readGraph } from '../../connectors/files/read-graph.js';
import { chartsOf } from '../../connectors/report/charts.js';
import { filterFlags, share, textTable } from '../../connectors/report/format.js';
import { reportPage } from '../../connectors/report/page.js';
import { counted, grouped } from '../../connectors/wording.js';
import { withIndexedGraph } from '../../pipeline/engine/batch/indexed-graph.js';
import { strategyOf, whyNotLsf } from '../../pipeline/planner/planner.js';
import { evaluate, type Evaluation, type RecallInterval } from '../../pipeline/planner/reports/evaluation.js';
import { optionByHand } from '../../pipeline/planner/search/shapes.js';
import { queryOf, withQuestion } from '../../pipeline/similarity/query.js';
import type { EdgeColumns } from '../../pipeline/similarity/sets/columns.js';
import { InputError, OptionError } from '../../schemas/errors.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { evaluateCommandOptions } from '../options/planner.js';
import { flagOf } from '../output/failure.js';
import { Messages } from '../output/messages.js';
import { introduction } from './plan.js';
import { inputsOf, readJoinedSets } from './read-sets.js';

export async function evaluateFiles(files: readonly string[], flags: unknown): Promise<void> {
  const settings = parseOptions(evaluateCommandOptions, flags);
  const { result, report, threads = availableParallelism() } = settings;
  if (strategyOf(settings) === 'exact' && result === undefined) {
    const obstacle = whyNotLsf(queryOf(settings));
    throw new InputError(
      obstacle === undefined
        ? 'the exact strategy finds every pair: evaluate lsf with a recall below 1, or a file with --result'
        : `${obstacle}: evaluate a file with --result`,
    );
  }
  if (result === '-' && inputsOf(files, settings).includes('-'))
    throw new InputError('stdin (-) can be read only once');
  if (report === '-') throw new OptionError('report', 'must name a file: the figures go to stdout');
  const messages = new Messages(settings);
  const byHand = optionByHand(settings);
  if (result !== undefined && byHand !== undefined)
    messages.warn(`${flagOf(byHand)} has no effect with --result, which runs no filter`);
  for (const option of ['partitions', 'split'])
    if (report === undefined && option in (flags as object))
      messages.warn(`${flagOf(option)} has no effect without --report, whose charts show the load`);

  async function run() {
    const rows = result === undefined ? undefined : await readResult(result, messages);
    return withIndexedGraph(await readJoinedSets(files, settings, messages), threads, (indexed) => {
      const evaluation = evaluate(settings, indexed, rows);
      return { evaluation, charts: report === undefined ? [] : chartsOf(evaluation, settings, indexed) };
    });
  }
  const runWithReport = () =>
    withOutput(
      { output: report },
      [...inputsOf(files, settings), ...(result === undefined ? [] : [result])],
      async (sink) => {
        const { evaluation, charts } = await run();
        const { mostMissed } = evaluation;
        const lines = [...introduction(evaluation), ...conclusion(evaluation)];
        await sink.write(reportPage({ title: files.join(', '), lines, charts, mostMissed }));
        return evaluation;
      },
    );

  const evaluation = report === undefined ? (await run()).evaluation : await runWithReport();
  if (evaluation.rows === 0 && evaluation.sampledNodes < evaluation.nodes)
    messages.warn('no sampled node has a neighbour, so the recall is unknown: raise --sample-nodes');
  const lines = [...introduction(evaluation), ...curveTable(evaluation), ...conclusion(evaluation)];
  const text = settings.json ? JSON.stringify(withQuestion(evaluation), undefined, 2) : lines.join('\n');
  await withOutput({}, [], (sink) => sink.write(`${text}\n`));
}

/** A result's rows read as the edges of a graph. */
async function readResult(path: string, messages: Messages): Promise<EdgeColumns[]> {
  const { batches, readings } = readGraph([path], {});
  const rows: EdgeColumns[] = [];
  for await (const batch of batches) rows.push(batch);
  messages.report([{ ...readings[0], node: undefined, ignoredColumns: [], unusedWeight: undefined }]);
  return rows;
}

const range = ({ low, high }: RecallInterval) => `${share(low)} to ${share(high)}`;

function curveTable({ curve }: Evaluation): string[] {
  if (curve === undefined) return [];
  const rows = curve.map((point) => [
    grouped(point.iterations),
    grouped(point.survivors),
    share(point.recall),
    range(point),
  ]);
  return ['', ...textTable([['iterations', 'survivors', 'recall', '95% interval'], ...rows]), ''];
}

function conclusion(evaluation: Evaluation): string[] {
  const { filter, result, seed } = evaluation;
  const lines = filter ? [`Filter: ${filterFlags(filter, seed)}`] : [];
  if (result !== undefined) {
    const unknown =
      result.unknownRows > 0 ? `, ${grouped(result.unknownRows)} of them with an id that is not a node` : '';
    const wrong = `${grouped(result.wrong)} of the ${grouped(result.checked)} neighbours given for sampled nodes do not belong`;
    lines.push(`Result: ${counted(result.rows, 'row')}${unknown}; ${wrong}`);
  }
  const after = filter ? ` after ${counted(filter.iterations, 'iteration')}` : '';
  return [...lines, `Recall ${share(evaluation.recall)}${after} (95% interval ${range(evaluation)})`];
}
