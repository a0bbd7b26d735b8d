/** The library's join. */
import { availableParallelism } from 'node:os';
import * as z from 'zod/mini';
import { boundedJoin, type JoinRequest } from '../pipeline/bounded-join.js';
import { liveConfigOf } from '../pipeline/options.js';
import { planFor, strategyOf, type Circumstances, type PlanOptions } from '../pipeline/planner/planner.js';
import { Groups, type GroupMember } from '../pipeline/similarity/groups.js';
import { queryOf } from '../pipeline/similarity/query.js';
import { pairAt, type RowBlock } from '../pipeline/similarity/sets/columns.js';
import { checkTimeColumn } from '../pipeline/similarity/sets/window.js';
import type { JoinStats } from '../pipeline/stats.js';
import { OptionError } from '../schemas/errors.js';
import { parseOptions } from '../schemas/options/validation.js';
import type { Pair } from '../schemas/records.js';
import { chosenIds } from './chosen-ids.js';
import { hasFiles, openGraph, type FileReport, type GraphSource, type OpenGraph } from './graph-source.js';
import {
  groupsOption,
  joinOptions,
  matchOptions,
  type JoinOptions,
  type JoinSettings,
  type MatchOptions,
} from './options.js';

/** A join that runs as it is read, once: by `for await`, `toArray` or `count`. */
export interface JoinRun<Row = Pair> extends AsyncIterable<Row> {
  toArray(): Promise<Row[]>;
  /** The number of rows, without making them. */
  count(): Promise<number>;
  /** The figures of the run, once it has been read to its end. */
  readonly stats: JoinStats | undefined;
  /** How each file was read, from the first row on. */
  readonly files: readonly FileReport[];
  /** What the command would warn of, beside the files' own warnings, from the first row on. */
  readonly warnings: readonly string[];
}

/** Finds all similar pairs of a graph, or each node's top k. Throws an InputError for bad options. */
export function join(
  source: GraphSource,
  options: JoinOptions & { readonly groups: true },
): JoinRun<GroupMember>;
export function join(source: GraphSource, options?: JoinOptions & { readonly groups?: false }): JoinRun;
export function join(source: GraphSource, options: JoinOptions = {}): JoinRun<Pair | GroupMember> {
  const settings = parseOptions(groupingOptions, options);
  return settings.groups ? new Run(source, settings, membersOf) : new Run(source, settings, pairsOf);
}

/** Finds the similar pairs of a graph in which each node has about one partner, in rounds of LSF. */
export function match(source: GraphSource, options: MatchOptions = {}): JoinRun {
  return new Run(source, parseOptions(matchOptions, options), pairsOf);
}

const groupingOptions = z.strictObject({ ...joinOptions.shape, ...groupsOption });

type Settings = JoinSettings & PlanOptions & { readonly groups?: boolean };

/** Options that contradict each other are refused here, before the graph is read. */
export function requestOf(
  settings: Settings,
  readsFiles: boolean,
  circumstances?: Circumstances,
): JoinRequest {
  const { weighting, only, against } = settings;
  strategyOf(settings);
  checkTimeColumn(settings);
  if (settings.twoSided && against === undefined)
    throw new OptionError('twoSided', 'is for changes: give the second collection with against');
  if (settings.weighted && readsFiles && settings.weightColumn === undefined)
    throw new OptionError('weightColumn', 'must name the weights of a file');
  if (settings.groups && against !== undefined)
    throw new OptionError('groups', 'cannot tell the nodes of two collections apart: join them as one');
  return {
    window: liveConfigOf(settings).window,
    weighting,
    only: only === undefined ? undefined : () => chosenIds(only, settings.encoding),
    warn: circumstances?.warn,
    query: queryOf(settings),
    plan: (indexed) => planFor(settings, indexed, { ...circumstances, oneOff: true }),
    threads: settings.threads ?? availableParallelism(),
  };
}

type Rows<Row> = (blocks: AsyncIterable<RowBlock>) => AsyncIterable<Iterable<Row>>;

async function* pairsOf(blocks: AsyncIterable<RowBlock>): AsyncIterable<Pair[]> {
  for await (const block of blocks) {
    const pairs: Pair[] = [];
    for (let row = 0; row < block.count; row++) pairs.push(pairAt(block, row));
    yield pairs;
  }
}

async function* membersOf(blocks: AsyncIterable<RowBlock>): AsyncIterable<Iterable<GroupMember>> {
  const groups = new Groups();
  for await (const block of blocks) groups.add(block);
  yield groups.members();
}

class Run<Row> implements JoinRun<Row> {
  stats: JoinStats | undefined;
  readonly warnings: string[] = [];
  private started = false;
  private readonly request: JoinRequest;
  private readonly edges: OpenGraph;

  constructor(
    source: GraphSource,
    private readonly settings: Settings,
    private readonly rowsOf: Rows<Row>,
  ) {
    const readsFiles = hasFiles(source) || hasFiles(settings.against ?? []);
    this.request = { ...requestOf(settings, readsFiles), warn: (warning) => this.warnings.push(warning) };
    this.edges = openGraph(source, settings);
  }

  get files(): readonly FileReport[] {
    return this.edges.files();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Row> {
    for await (const rows of this.rowsOf(this.blocks(false))) for (const row of rows) yield row;
  }

  async toArray(): Promise<Row[]> {
    const all: Row[] = [];
    for await (const rows of this.rowsOf(this.blocks(false))) for (const row of rows) all.push(row);
    return all;
  }

  async count(): Promise<number> {
    if (this.settings.groups) return (await this.toArray()).length;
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
