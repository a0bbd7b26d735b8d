import { withOutput } from '../../../connectors/files/output.js';
import { CHANGES, withJob, type Job } from '../../../connectors/kafka/job/job.js';
import {
  statusOf,
  sumOfTotals,
  type StepStatus,
} from '../../../connectors/kafka/runner/deployment/status.js';
import { bytes } from '../../../connectors/report/format.js';
import { counted } from '../../../connectors/wording.js';
import type { Plan } from '../../../pipeline/similarity/plan.js';
import { withQuestion } from '../../../pipeline/similarity/query.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { statusOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { flagOf, printable } from '../../output/failure.js';

export async function status(flags: unknown): Promise<void> {
  const settings = parseOptions(statusOptions, flags);
  const text = await withJob(settings, async (job) => {
    const report = await reportOf(job);
    return settings.json ? JSON.stringify(report, undefined, 2) : describe(report, job.definition.plan);
  });
  await withOutput({}, [], (sink) => sink.write(`${text}\n`));
}

async function reportOf(job: Job) {
  const { names, definition } = job;
  const stages = await statusOf(job);
  const totals = sumOfTotals(stages);
  return {
    job: names.job,
    format: definition.format,
    options: definition.options,
    plan: withQuestion(definition.plan),
    topics: {
      changes: names.topic(CHANGES),
      output: names.topic(job.output),
      deadLetters: names.deadLetters,
    },
    lag: stages.reduce((sum, { lag }) => sum + lag, 0),
    secondsBehind: Math.max(...stages.map(({ secondsBehind }) => secondsBehind)),
    changes: totals.changes ?? 0,
    deadLetters: totals.deadLetters ?? 0,
    stages,
  };
}

function describe(report: Awaited<ReturnType<typeof reportOf>>, plan: Plan): string {
  const { topics } = report;
  const options = Object.entries(report.options).map(([name, value]) => `${flagOf(name)} ${String(value)}`);
  return [
    `Job "${report.job}": ${describePlan(plan)}`,
    `Options       ${options.join(' ')}`,
    `Changes       ${topics.changes} (${counted(report.changes, 'change')} applied)`,
    `Result        ${topics.output}`,
    `Dead letters  ${topics.deadLetters} (${counted(report.deadLetters, 'record')})`,
    `Behind        ${report.secondsBehind.toFixed(1)} s`,
    '',
    ...tableOf(report.stages),
    ...report.stages.flatMap(({ stage, partitions }) =>
      partitions.flatMap(({ partition, trouble }) =>
        trouble ? `${stage} ${partition} is failing: ${printable(trouble)}` : [],
      ),
    ),
  ].join('\n');
}

function tableOf(stages: readonly StepStatus[]): string[] {
  const header = [
    'stage',
    'workers',
    'partition',
    'lag',
    'keys',
    'entries',
    'survivors',
    'comparisons',
    'behind',
    'state',
    'memory',
    'restarts',
  ];
  const rows = stages.flatMap(({ stage, workers, partitions }) =>
    partitions.map(({ partition, lag, keys, totals, secondsBehind, stateBytes, memory, restarts }) => {
      const figures = [
        workers,
        partition,
        lag,
        keys,
        totals.entries ?? 0,
        totals.survivors,
        totals.comparisons,
        `${secondsBehind.toFixed(1)} s`,
        stateBytes && bytes(stateBytes),
        memory && `${bytes(memory.usedBytes)} of ${bytes(memory.limitBytes)}`,
        restarts,
      ];
      return [
        stage,
        ...figures.map((figure) =>
          typeof figure === 'number' ? figure.toLocaleString('en-US') : (figure ?? ''),
        ),
      ];
    }),
  );
  const widths = header.map((title, column) =>
    Math.max(title.length, ...rows.map((row) => row[column].length)),
  );
  const pad = (cell: string, column: number) =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return [header, ...rows].map((row) => row.map(pad).join('  ').trimEnd());
}
