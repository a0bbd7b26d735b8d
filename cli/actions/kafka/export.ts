import { checkSide } from '../../../api/kafka/load-options.js';
import { withOutput } from '../../../connectors/files/output.js';
import type { ResultOptions } from '../../../connectors/files/record-writer.js';
import { writeEdges } from '../../../connectors/files/write-edges.js';
import { withResultOutput } from '../../../connectors/files/write-result.js';
import { KafkaFailure } from '../../../connectors/kafka/client/failure.js';
import { configOf } from '../../../connectors/kafka/job/definition.js';
import { readEdges } from '../../../connectors/kafka/job/graph.js';
import { withJob, type Job } from '../../../connectors/kafka/job/job.js';
import { readResult } from '../../../connectors/kafka/job/result.js';
import { statusOf } from '../../../connectors/kafka/runner/deployment/status.js';
import { counted } from '../../../connectors/wording.js';
import { edits } from '../../../pipeline/channels.js';
import { rowEvents } from '../../../pipeline/stages/table/channels.js';
import { OptionError } from '../../../schemas/errors.js';
import type { Side } from '../../../schemas/ids.js';
import type { JobOptions } from '../../../schemas/options/cluster.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { exportOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { Messages } from '../../output/messages.js';

export async function exportResult(flags: unknown): Promise<void> {
  const settings = parseOptions(exportOptions, flags);
  const messages = new Messages(settings);
  const onWarning = (warning: string) => messages.warn(warning);
  if (settings.side && !settings.graph) throw new OptionError('side', 'needs --graph');
  if (settings.graph) {
    messages.note(...(await exportGraph({ ...settings, onWarning }, messages)));
    return;
  }
  const summary = await withResultOutput({ ...settings, onWarning }, [], (writer) =>
    withJob(settings, async (job) => {
      await warnIfBehind(job, messages);
      let rows = 0;
      for await (const batch of readResult(job)) {
        rows += batch.length;
        await writer.writePairs(batch);
      }
      await writer.end(rows);
      return `${counted(rows, 'row')}: ${describePlan(job.definition.plan)}`;
    }),
  );
  messages.note(summary);
}

function exportGraph(
  settings: JobOptions & ResultOptions & { side?: Side },
  messages: Messages,
): Promise<string[]> {
  return withOutput({ ...settings, allowsParquet: true }, [], (sink) =>
    withJob(settings, async (job) => {
      checkSide(settings.side, job);
      await warnIfBehind(job, messages, 'graph');
      const { plan, window, tokens } = configOf(job.definition);
      const bothSides = plan.query.twoSided && settings.side === undefined;
      const values = [
        ...(window === undefined ? [] : ['time' as const]),
        ...(plan.query.weighted ? ['weight' as const] : []),
      ];
      const columns = ['node', 'dimension', ...values, ...(bothSides ? ['side' as const] : [])] as const;
      const edges = await writeEdges(readEdges(job, settings.side), columns, sink, settings);
      if (settings.count) return [counted(edges, 'edge')];
      if (bothSides)
        messages.warn('load and join would take the two collections for one: export each with --side');
      if (tokens !== undefined)
        messages.warn(
          'the dimensions are tokens already: read them without --tokens, which would cut them again',
        );
      const flags = values.map((column) => `--${column}-column ${column}`).join(' ');
      return [counted(edges, 'edge'), ...(flags ? [`Read them with ${flags}`] : [])];
    }),
  );
}

/** Rows that are behind would pass for current. It looks before they are read, since the job may catch up meanwhile. */
async function warnIfBehind(
  job: Job,
  messages: Messages,
  what: 'result' | 'graph' = 'result',
): Promise<void> {
  try {
    // The graph has all that has reached the queue before ingest.
    const steps = job.steps
      .filter(
        ({ outputs }) =>
          what === 'result' ||
          outputs.some(({ channel }) => [edits.name, rowEvents.name].includes(channel.name)),
      )
      .map(({ name }) => name);
    const behind = (await statusOf(job)).filter(({ stage, lag }) => steps.includes(stage) && lag > 0);
    const stalled = behind.find(({ workers }) => workers === 0);
    if (stalled) messages.warn(`the ${what} is out of date: ${stalled.stage} is behind, and has no worker`);
    else if (behind.length > 0)
      messages.warn(
        `the ${what} is behind: ${behind[0].stage} has ${counted(behind[0].lag, 'offset')} to go; run kafka wait first`,
      );
  } catch (error) {
    // The rows are complete, and their reader may have no right to the job's groups.
    if (!(error instanceof KafkaFailure)) throw error;
  }
}
