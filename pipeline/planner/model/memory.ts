/** What a run holds at its peak, and why it may not fit. */
import { totalmem } from 'node:os';
import { FIRST_ROOM } from '../../engine/batch/growing-lists.js';
import { MOST_SEEN_PAIRS } from '../../engine/batch/repeat-filter.js';
import { SEGMENT_SURVIVORS } from '../../engine/batch/survivor-buffer.js';
import { ENTRY_CELLS } from '../../engine/top-k-list.js';
import { expectedBuckets, hasOneBucketEach, hasSoleRepetition } from '../../similarity/filters/filter.js';
import { MAX_ITERATIONS } from '../../similarity/plan.js';
import { WORKSPACE_BYTES } from '../../wasm/workspace.js';
import type { Choice } from '../search/cheapest.js';
import type { Profile } from './profile.js';

/** A run that needs more processor time than this is taken for a mistake. */
const MOST_DAYS = 30;
const MOST_LIST_BYTES = 2 ** 34;

/** Bytes, for one thread. */
export interface Memory {
  /** Inside the kernel, if the graph were joined in one go. */
  readonly kernel: number;
  /** The sets and their ids. */
  readonly sets: number;
  /** The pairs found so far, or the top-k lists. */
  readonly result: number;
}

export const totalBytes = ({ kernel, sets, result }: Memory) =>
  Math.min(kernel, WORKSPACE_BYTES) + sets + result;

/** The limit of the container, where there is one. */
export function machineBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

export function exactMemory({ nodes, meanSize }: Profile): Memory {
  return { kernel: nodes * (8 * meanSize + 60), sets: nodes * (4 * meanSize + 40), result: 0 };
}

export function lsfMemory({ model, iterations }: Choice): Memory {
  const { profile, design, survivors } = model;
  const { kernel, sets } = exactMemory(profile);
  const { nodes, rows, query } = profile;
  const segments = 25 * Math.min(survivors, SEGMENT_SURVIVORS);
  // In place of the index come the dimensions' hashes, which are as large, and a summary for each node.
  const summaries = 32 * nodes;
  // A set of pairs is between a third and two thirds full. Lists double as they grow, in an array that grows by half.
  const kept = Math.min(
    rows * model.recall(iterations),
    hasSoleRepetition(design) ? MOST_SEEN_PAIRS : Infinity,
  );
  const found = hasOneBucketEach({ ...design, iterations }) ? 0 : 24 * kept;
  const { topK = 0 } = query;
  const lists =
    4 * ENTRY_CELLS * Math.max(nodes * Math.min(topK, FIRST_ROOM), topK > FIRST_ROOM ? 3 * rows : 0);
  return { kernel: kernel + segments + summaries, sets, result: query.topK === undefined ? found : lists };
}

/** Why the filter is of no use on any runner, with what to change. */
export function whyImpractical({ model, iterations, seconds }: Choice): string | undefined {
  const { design, profile } = model;
  const smallest = profile.sizes.at(0)?.size ?? Infinity;
  const buckets = expectedBuckets(design, Math.min(smallest, design.fold ?? smallest));
  if (buckets > SEGMENT_SURVIVORS) {
    return `this filter gives a set of ${smallest} about 2^${Math.log2(buckets)} buckets: use fewer --repetitions, or a number of --rows`;
  }
  if (iterations > MAX_ITERATIONS) {
    return `this filter does not reach the recall in ${MAX_ITERATIONS} iterations: use fewer --rows, more --repetitions, a lower --recall or --strategy exact`;
  }
  const days = seconds / 86_400;
  if (days <= MOST_DAYS) return undefined;
  return `this filter would take about ${days.toPrecision(2)} days of processor time: leave more of it to the planner, or use --strategy exact`;
}

/** Why an embedded run cannot hold the filter's work, with what to change. */
export function whyTooLarge(choice: Choice, availableBytes: number, matching = false): string | undefined {
  const memory = lsfMemory(choice);
  const { query, rows } = choice.model.profile;
  const room = query.topK === undefined ? Infinity : MOST_LIST_BYTES;
  if (totalBytes(memory) <= availableBytes && memory.result <= room) return undefined;
  const tooLarge =
    memory.kernel > WORKSPACE_BYTES && whyMachineTooSmall({ ...memory, result: 0 }, 'lsf', availableBytes);
  if (tooLarge) return tooLarge;
  const needs = `lsf needs ${gigabytes(totalBytes(memory))} for about ${Math.round(rows / 1e6)} million rows, and has ${gigabytes(Math.min(availableBytes, room))}`;
  if (matching) return `${needs}: use a higher --threshold, or join, which can stream its rows`;
  const fewer = query.topK === undefined ? 'use --top-k or a higher --threshold' : 'use a smaller --top-k';
  return `${needs}: ${fewer}, or --strategy exact, which streams its rows`;
}

export function whyMachineTooSmall(
  memory: Memory,
  strategy = 'exact',
  availableBytes = machineBytes(),
): string | undefined {
  if (totalBytes(memory) <= availableBytes) return undefined;
  return `${strategy} needs ${gigabytes(totalBytes(memory))}, and has ${gigabytes(availableBytes)}: run it on Kafka`;
}

function gigabytes(bytes: number): string {
  return `${(bytes / 1e9).toFixed(1)} GB`;
}
