/** Runs a join from files to an output, with progress, figures and a summary. */
import { requestOf } from '../../api/join.js';
import { withOutput, type Sink } from '../../connectors/files/output.js';
import { describeReport, readGraph } from '../../connectors/files/read-graph.js';
import { RowEncoder } from '../../connectors/files/row-encoder.js';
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
  const blocks = boundedJoin({ ...request, countOnly: settings.count }, batches, (phase, done) =>
    messages.progress(phase, done),
  );
  try {
    const stats = await withStats(settings, files, () =>
      withOutput(settings, files, (sink) => writeRows(blocks, sink, settings, messages)),
    );
    messages.note(...readings.map(describeReport), ...summaryOf(request.query, stats));
  } finally {
    messages.endProgress();
  }
}

async function writeRows(
  blocks: AsyncGenerator<RowBlock, JoinStats>,
  sink: Sink,
  { count, rawIds }: JoinCommandSettings,
  messages: Messages,
): Promise<JoinStats> {
  const encoder = new RowEncoder({
    format: sink.format,
    rawIds,
    onWarning: (warning) => messages.warn(warning),
  });
  // The header waits for the first rows, so that bad input leaves standard output empty.
  let step = await blocks.next();
  if (!count) await sink.write(encoder.header);
  for (; step.done !== true; step = await blocks.next()) {
    if (count) continue;
    messages.beforeResults();
    try {
      for (const bytes of encoder.encodeBlock(step.value)) await sink.write(bytes);
    } catch (error) {
      // Unwinds the stages, which stops their threads, and throws again.
      await blocks.throw(error);
    }
  }
  messages.endProgress();
  if (count) await sink.write(`${step.value.pairs}\n`);
  return step.value;
}
