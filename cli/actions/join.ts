/** Runs a join from files to an output, with progress, figures and a summary. */
import { openFiles } from '../../api/graph-source.js';
import { requestOf } from '../../api/join.js';
import { describeReport, weightNotes } from '../../connectors/files/reading.js';
import type { ResultWriter } from '../../connectors/files/result-writer.js';
import { withGroupsOutput } from '../../connectors/files/write-groups.js';
import { withResultOutput } from '../../connectors/files/write-result.js';
import { boundedJoin } from '../../pipeline/bounded-join.js';
import type { RowBlock } from '../../pipeline/similarity/sets/columns.js';
import type { JoinStats } from '../../pipeline/stats.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { joinCommandOptions, type JoinCommandSettings } from '../options/join.js';
import { matchCommandOptions } from '../options/planner.js';
import { Messages } from '../output/messages.js';
import { withStats } from '../output/stats-file.js';
import { summaryOf } from '../output/summary.js';
import { ThinEvidence } from '../output/thin-evidence.js';
import { inputsOf } from './read-sets.js';

export function joinFiles(files: readonly string[], flags: unknown): Promise<void> {
  return runJoin(files, parseOptions(joinCommandOptions, flags));
}

export function matchFiles(files: readonly string[], flags: unknown): Promise<void> {
  return runJoin(files, { ...parseOptions(matchCommandOptions, flags), groups: undefined });
}

async function runJoin(files: readonly string[], settings: JoinCommandSettings): Promise<void> {
  const messages = new Messages(settings);
  const onWarning = (warning: string) => messages.warn(warning);
  const countOnly = settings.count && settings.groups !== true;
  const request = requestOf(settings, true, {
    warn: onWarning,
    countOnly: settings.count || settings.groups,
  });
  const graph = openFiles(files, settings, (done) => messages.progress('reading', done));
  // A warning comes before the join, which may be long, and shows even if the reader of the rows leaves early.
  async function* reported() {
    yield* graph;
    messages.warnOfFiles(graph.readings());
  }
  const blocks = boundedJoin({ ...request, countOnly }, reported(), (phase, done) =>
    messages.progress(phase, done),
  );
  const evidence = new ThinEvidence(request.query);
  const inputs = inputsOf(files, settings);
  const output = { ...settings, onWarning };
  try {
    const stats = await withStats(settings, inputs, () =>
      request.groups
        ? withGroupsOutput(output, inputs, request.groups, () => runToEnd(blocks, messages))
        : withResultOutput(output, inputs, (writer) => writeRows(blocks, writer, evidence, messages)),
    );
    const readings = graph.readings();
    messages.note(
      ...readings.map(describeReport),
      ...weightNotes(readings),
      ...evidence.notes(),
      ...summaryOf(request.query, stats, request.groups && 'grouped node'),
    );
  } finally {
    messages.endProgress();
  }
}

async function writeRows(
  blocks: AsyncGenerator<RowBlock, JoinStats>,
  writer: ResultWriter,
  evidence: ThinEvidence,
  messages: Messages,
): Promise<JoinStats> {
  let step = await blocks.next();
  for (; step.done !== true; step = await blocks.next()) {
    if (step.value.cells.length === 0) continue;
    evidence.add(step.value);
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

async function runToEnd(blocks: AsyncGenerator<RowBlock, JoinStats>, messages: Messages): Promise<JoinStats> {
  let step = await blocks.next();
  while (step.done !== true) step = await blocks.next();
  messages.endProgress();
  return step.value;
}
