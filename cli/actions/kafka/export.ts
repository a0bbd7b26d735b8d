import { withOutput } from '../../../connectors/files/output.js';
import { writeEdges } from '../../../connectors/files/write-edges.js';
import { withResultOutput, type ResultOptions } from '../../../connectors/files/write-result.js';
import { KafkaFailure } from '../../../connectors/kafka/client/failure.js';
import { configOf } from '../../../connectors/kafka/job/definition.js';
import { readEdges } from '../../../connectors/kafka/job/graph.js';
import { withJob, type Job } from '../../../connectors/kafka/job/job.js';
import { readResult } from '../../../connectors/kafka/job/result.js';
import { statusOf } from '../../../connectors/kafka/runner/deployment/status.js';
import { counted } from '../../../connectors/wording.js';
import type { JobOptions } from '../../../schemas/options/cluster.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { exportOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { Messages } from '../../output/messages.js';

export async function exportResult(flags: unknown): Promise<void> {
  const settings = parseOptions(exportOptions, flags);
  const messages = new Messages(settings);
  const onWarning = (warning: string) => messages.warn(warning);
  if (settings.graph) {
    messages.note(await exportGraph({ ...settings, onWarning }, messages));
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

function exportGraph(settings: JobOptions & ResultOptions, messages: Messages): Promise<string> {
  return withOutput(settings, [], (sink) =>
    withJob(settings, async (job) => {
      await warnIfBehind(job, messages, 'graph');
      const { weighted, twoSided } = job.definition.plan.query;
      const more = [...(weighted ? (['weight'] as const) : []), ...(twoSided ? (['side'] as const) : [])];
      const times = configOf(job.definition).window === undefined ? [] : (['time'] as const);
      const edges = await writeEdges(
        readEdges(job),
        ['node', 'dimension', ...times, ...more],
        sink,
        settings,
      );
      return counted(edges, 'edge');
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
    // The graph has all that was routed.
    const steps = job.steps
      .filter((step) => what === 'result' || job.readsInput(step))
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
