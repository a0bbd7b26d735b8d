/** Runs a join from files to an output, with progress, figures and a summary. */
import { requestOf } from '../../api/join.js';
import { readGraph } from '../../connectors/files/read-graph.js';
import { describeReport } from '../../connectors/files/reading.js';
import type { ResultWriter } from '../../connectors/files/result-writer.js';
import { withResultOutput } from '../../connectors/files/write-result.js';
import { boundedJoin, type JoinRequest } from '../../pipeline/bounded-join.js';
import type { RowBlock } from '../../pipeline/similarity/sets/columns.js';
import type { JoinStats } from '../../pipeline/stats.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { joinCommandOptions, type JoinCommandSettings } from '../options/join.js';
import { Messages } from '../output/messages.js';
import { withStats } from '../output/stats-file.js';
import { summaryOf } from '../output/summary.js';

export async function joinFiles(files: readonly string[], flags: unknown): Promise<void> {
  const settings = parseOptions(joinCommandOptions, flags);
  const messages = new Messages(settings);
  const request = requestOf(settings, {
    warn: (warning) => messages.warn(warning),
    countOnly: settings.count,
  });
  await runJoin(request, files, settings, messages);
}

export async function runJoin(
  request: JoinRequest,
  files: readonly string[],
  settings: JoinCommandSettings,
  messages: Messages,
): Promise<void> {
  const { batches, readings } = readGraph(files, settings, (done) => messages.progress('reading', done));
  // A warning comes before the join, which may be long, and shows even if the reader of the rows leaves early.
  async function* reported() {
    yield* batches;
    messages.warnOfFiles(readings);
  }
  const blocks = boundedJoin({ ...request, countOnly: settings.count }, reported(), (phase, done) =>
    messages.progress(phase, done),
  );
  const onWarning = (warning: string) => messages.warn(warning);
  try {
    const stats = await withStats(settings, files, () =>
      withResultOutput({ ...settings, onWarning }, files, (writer) =>
        writeRows(blocks, writer, settings, messages),
      ),
    );
    messages.note(...readings.map(describeReport), ...summaryOf(request.query, stats));
  } finally {
    messages.endProgress();
  }
}

async function writeRows(
  blocks: AsyncGenerator<RowBlock, JoinStats>,
  writer: ResultWriter,
  { count }: JoinCommandSettings,
  messages: Messages,
): Promise<JoinStats> {
  let step = await blocks.next();
  for (; step.done !== true; step = await blocks.next()) {
    if (count) continue;
    messages.beforeResults();
    try {
      await writer.writeBlock(step.value);
    } catch (error) {
      // Unwinds the stages, which stops their threads, and throws again.
      await blocks.throw(error);
    }
  }
  messages.endProgress();
  await writer.end(step.value.pairs);
  return step.value;
}
