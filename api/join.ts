/** The library's join. */
import { availableParallelism } from 'node:os';
import { boundedJoin, type JoinRequest } from '../pipeline/bounded-join.js';
import { liveConfigOf } from '../pipeline/options.js';
import { planFor, strategyOf, type Circumstances, type PlanOptions } from '../pipeline/planner/planner.js';
import { queryOf } from '../pipeline/similarity/query.js';
import { pairAt, type RowBlock } from '../pipeline/similarity/sets/columns.js';
import { checkTimeColumn } from '../pipeline/similarity/sets/window.js';
import type { JoinStats } from '../pipeline/stats.js';
import { parseOptions } from '../schemas/options/validation.js';
import type { Pair } from '../schemas/records.js';
import { openGraph, type FileReport, type GraphSource, type OpenGraph } from './graph-source.js';
import { joinOptions, type JoinOptions, type JoinSettings } from './options.js';

/** A join that runs as it is read, once: by `for await`, `toArray` or `count`. */
export interface JoinRun extends AsyncIterable<Pair> {
  toArray(): Promise<Pair[]>;
  /** The number of rows, without making them. */
  count(): Promise<number>;
  /** The figures of the run, once it has been read to its end. */
  readonly stats: JoinStats | undefined;
  /** How each file was read, from the first row on. */
  readonly files: readonly FileReport[];
}

/** Finds all similar pairs of a graph, or each node's top k. Throws an InputError for bad options. */
export function join(source: GraphSource, options: JoinOptions = {}): JoinRun {
  const settings = parseOptions(joinOptions, options);
  return new Run(requestOf(settings), openGraph(source, settings));
}

export function requestOf(settings: JoinSettings & PlanOptions, circumstances?: Circumstances): JoinRequest {
  // Options that contradict each other are refused before the graph is read.
  strategyOf(settings);
  checkTimeColumn(settings);
  return {
    window: liveConfigOf(settings).window,
    query: queryOf(settings),
    plan: (indexed) => planFor(settings, indexed, { ...circumstances, oneOff: true }),
    threads: settings.threads ?? availableParallelism(),
  };
}

class Run implements JoinRun {
  stats: JoinStats | undefined;
  private started = false;

  constructor(
    private readonly request: JoinRequest,
    private readonly edges: OpenGraph,
  ) {}

  get files(): readonly FileReport[] {
    return this.edges.files();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Pair> {
    for await (const block of this.blocks(false)) {
      for (let row = 0; row < block.count; row++) yield pairAt(block, row);
    }
  }

  async toArray(): Promise<Pair[]> {
    const pairs: Pair[] = [];
    for await (const block of this.blocks(false)) {
      for (let row = 0; row < block.count; row++) pairs.push(pairAt(block, row));
    }
    return pairs;
  }

  async count(): Promise<number> {
    let rows = 0;
    for await (const block of this.blocks(true)) rows += block.count;
    return rows;
  }

  private async *blocks(countOnly: boolean): AsyncGenerator<RowBlock> {
    if (this.started) throw new Error('a join can be read only once: call join again');
    this.started = true;
    this.stats = yield* boundedJoin({ ...this.request, countOnly }, this.edges);
  }
}
