/** The library's watch. */
import { availableParallelism } from 'node:os';
import * as z from 'zod/mini';
import { recordsOf } from '../pipeline/dataflow/batch.js';
import { TimeSlice } from '../pipeline/dataflow/time-slice.js';
import { liveConfigOf, queryOptions } from '../pipeline/options.js';
import { planAhead } from '../pipeline/planner/plan-ahead.js';
import { planWithoutGraph, strategyOf } from '../pipeline/planner/planner.js';
import { compareIds } from '../pipeline/similarity/ids/id-order.js';
import { isDirected, queryOf } from '../pipeline/similarity/query.js';
import type { EdgeColumns } from '../pipeline/similarity/sets/columns.js';
import type { Id } from '../pipeline/similarity/sets/edge-batches.js';
import { gatherSets } from '../pipeline/similarity/sets/set-table.js';
import { withValues } from '../pipeline/similarity/sets/shape.js';
import { checkTimeColumn } from '../pipeline/similarity/sets/window.js';
import { UnboundedJoin, type ResultBatches } from '../pipeline/unbounded-join.js';
import { weightOf } from '../schemas/change-fields.js';
import { parseChange, type ChangeRules } from '../schemas/changes.js';
import { InputError, OptionError } from '../schemas/errors.js';
import { idFault } from '../schemas/ids.js';
import { parseOptions } from '../schemas/options/validation.js';
import type { AnyChange, CheckedChange, Neighbor, Pair, ResultChange } from '../schemas/records.js';
import { openGraph, type FileReport, type GraphSource } from './graph-source.js';
import { watchOptions, type WatchOptions, type WatchSettings } from './options.js';

/** A result that follows its graph. It lives in memory, and there is nothing to close. */
export interface Watcher {
  /**
   * Applies one change or many, and returns the changes to the result, to be taken in order.
   * If any change is bad it throws an InputError, and applies none.
   */
  apply(changes: AnyChange | Iterable<AnyChange>): ResultChange[];
  /** A node's neighbours now, best first: its top k, or all that meet the threshold. */
  neighbors(node: string): Neighbor[];
  /**
   * The nodes most like a set that is not in the graph, such as a visitor's basket, best first. They meet the
   * watcher's threshold, and `topK` is by default the watcher's too. It changes nothing.
   * Under `weighted` an item may be `[dimension, weight]`, and under `tokens` it is a text.
   */
  similarTo(
    dimensions: Iterable<Id | readonly [Id, number]>,
    options?: { readonly topK?: number },
  ): Neighbor[];
  /** The rows that `join` would give now. They are made as they are read, so apply nothing meanwhile. */
  pairs(): IterableIterator<Pair>;
  /** How each file of the starting graph was read. */
  readonly files: readonly FileReport[];
}

/** Joins a starting graph, which may be `[]`, and keeps the result current. Rejects bad input with an InputError. */
export async function watch(source: GraphSource = [], options: WatchOptions = {}): Promise<Watcher> {
  const settings = parseOptions(watchOptions, options);
  const graph = openGraph(source, settings);
  const { live, start } = await openWatch(graph, settings);
  await new TimeSlice().finish(start);
  return { ...watcherOf(live), files: graph.files() };
}

/** Reads the starting graph and makes the plan. `start` yields the starting result, and must be read first. */
export async function openWatch(
  edges: AsyncIterable<EdgeColumns>,
  settings: WatchSettings,
): Promise<{ live: UnboundedJoin; start: ResultBatches }> {
  const filtered = strategyOf(settings) === 'lsf';
  checkTimeColumn(settings);
  const { tokens, undirected } = settings;
  const [config, query] = [{ ...liveConfigOf(settings), tokens, undirected }, queryOf(settings)];
  if (undirected && query.twoSided)
    throw new OptionError('undirected', 'cannot mirror the changes of two collections');
  const sets = withValues(await gatherSets(edges), query, config);
  // A filter is sized for the graph as it is, and the graph may become anything. So `auto` stays exact.
  const plan = filtered ? planAhead(settings, sets) : planWithoutGraph(settings);
  const live = new UnboundedJoin({
    ...config,
    plan,
    batch: { threads: settings.threads ?? availableParallelism() },
  });
  return { live, start: live.start(sets) };
}

const lookupOptions = z.strictObject({ topK: queryOptions.topK });

function watcherOf(live: UnboundedJoin): Omit<Watcher, 'files'> {
  return {
    apply(changes) {
      let results: ResultChange[] = [];
      for (const slice of live.apply(parseChanges(changes, live.rules))) {
        // A slice is the caller's to keep, and most changes have one.
        if (results.length === 0) results = recordsOf(slice) as ResultChange[];
        else results.push(...slice);
      }
      return results;
    },
    neighbors: (node: unknown) => live.queries.neighborsOf(idOf(node, 'the node')),
    similarTo(dimensions: unknown, options = {}) {
      const { topK = live.config.plan.query.topK } = parseOptions(lookupOptions, options);
      return live.queries.similarTo(outsiderOf(dimensions, live.rules), topK);
    },
    *pairs() {
      const bothWays = isDirected(live.config.plan.query);
      for (const node of live.nodes()) {
        for (const entry of live.queries.neighborsOf(node)) {
          if (bothWays || compareIds(node, entry.neighbor) < 0) yield { node, ...entry };
        }
      }
    },
  };
}

/** Each dimension with its weight. */
function outsiderOf(items: unknown, { weighted, tokensOf }: ChangeRules): Map<string, number> {
  if (!isIterable(items)) throw new InputError('the dimensions must be a list of ids');
  const set = new Map<string, number>();
  for (const [index, item] of [...items].entries()) {
    const [id, given = 1]: unknown[] = weighted && Array.isArray(item) ? (item as unknown[]) : [item];
    const text = tokensOf && typeof id === 'string' ? id : idOf(id, `the dimension at index ${index}`);
    const weight = weightOf(given, `the weight at index ${index}`);
    for (const dimension of tokensOf?.(text) ?? [text]) set.set(dimension, weight);
  }
  return new Map([...set].filter(([, weight]) => weight > 0));
}

function idOf(value: unknown, what: string): string {
  const fault = idFault(value);
  if (fault !== undefined) throw new InputError(`${what} ${fault}`);
  return String(value);
}

function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

export function parseChanges(changes: unknown, rules: ChangeRules): CheckedChange[] {
  if (!isIterable(changes)) return [parseChange(changes, rules)];
  return Array.from(changes, (change, index) => {
    try {
      return parseChange(change, rules);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`change at index ${index}: ${error.message}`)
        : error;
    }
  });
}
