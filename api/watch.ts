/** The library's watch. */
import { TimeSlice } from '../pipeline/dataflow/time-slice.js';
import { planAhead } from '../pipeline/planner/plan-ahead.js';
import { planWithoutGraph, strategyOf } from '../pipeline/planner/planner.js';
import { compareIds } from '../pipeline/similarity/ids/id-order.js';
import type { EdgeColumns } from '../pipeline/similarity/sets/columns.js';
import { gatherSets } from '../pipeline/similarity/sets/set-table.js';
import { graphBatch } from '../pipeline/stages/flows.js';
import { UnboundedJoin } from '../pipeline/unbounded-join.js';
import { parseChange } from '../schemas/changes.js';
import { InputError } from '../schemas/errors.js';
import { idFault } from '../schemas/ids.js';
import { refuseTokens } from '../schemas/options/files.js';
import { parseOptions } from '../schemas/options/validation.js';
import type { Change, Neighbor, Pair, ResultChange } from '../schemas/records.js';
import { openGraph, type FileReport, type GraphSource } from './graph-source.js';
import { joinOptions, type JoinOptions, type JoinSettings } from './options.js';

/** A result that follows its graph. It lives in memory, and there is nothing to close. */
export interface Watcher {
  /**
   * Applies one change or many, and returns the changes to the result, to be taken in order.
   * If any change is bad it throws an InputError, and applies none.
   */
  apply(changes: Change | Iterable<Change>): ResultChange[];
  /** A node's neighbours now, best first: its top k, or all that meet the threshold. */
  neighbors(node: string): Neighbor[];
  /** The rows that `join` would give now. They are made as they are read, so apply nothing meanwhile. */
  pairs(): IterableIterator<Pair>;
  /** How each file of the starting graph was read. */
  readonly files: readonly FileReport[];
}

/** Joins a starting graph, which may be `[]`, and keeps the result current. Rejects bad input with an InputError. */
export async function watch(source: GraphSource = [], options: JoinOptions = {}): Promise<Watcher> {
  const settings = parseOptions(joinOptions, options);
  refuseTokens(settings);
  const graph = openGraph(source, settings);
  const { live, start } = await openWatch(graph, settings);
  await new TimeSlice().finish(start);
  return { ...watcherOf(live), files: graph.files() };
}

/** Reads the starting graph and makes the plan. `start` yields the starting result, and must be read first. */
export async function openWatch(
  edges: AsyncIterable<EdgeColumns>,
  settings: JoinSettings,
): Promise<{ live: UnboundedJoin; start: ReturnType<UnboundedJoin['apply']> }> {
  const filtered = strategyOf(settings) === 'lsf';
  const sets = await gatherSets(edges);
  // A filter is sized for the graph as it is, and the graph may become anything. So `auto` stays exact.
  const live = new UnboundedJoin(filtered ? planAhead(settings, sets) : planWithoutGraph(settings));
  return { live, start: live.apply(graphBatch(sets, { isLast: false })) };
}

function watcherOf(live: UnboundedJoin): Omit<Watcher, 'files'> {
  return {
    apply(changes) {
      const results: ResultChange[] = [];
      for (const slice of live.apply(parseChanges(changes))) for (const result of slice) results.push(result);
      return results;
    },
    neighbors(node: unknown) {
      const fault = idFault(node);
      if (fault !== undefined) throw new InputError(`the node ${fault}`);
      return live.neighborsOf(String(node));
    },
    *pairs() {
      const bothWays = live.plan.query.topK !== undefined;
      for (const node of live.nodes()) {
        for (const entry of live.neighborsOf(node)) {
          if (bothWays || compareIds(node, entry.neighbor) < 0) yield { node, ...entry };
        }
      }
    },
  };
}

function parseChanges(changes: unknown): Change[] {
  if (typeof changes !== 'object' || changes === null || !(Symbol.iterator in changes)) {
    return [parseChange(changes)];
  }
  return Array.from(changes as Iterable<unknown>, (change, index) => {
    try {
      return parseChange(change);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`change at index ${index}: ${error.message}`)
        : error;
    }
  });
}
