import { measureOf, type Query } from '../../similarity/query.js';
import type { SetTable } from '../../similarity/sets/columns.js';
import { ExactIndex } from './exact-index.js';
import { KernelGraph } from './kernel-graph.js';
import type { ThreadPool } from './threads/thread-pool.js';
import { WeightedIndex } from './weighted-index.js';

/** A graph with its exact index, which is built on first use. The planner samples with it, and the exact join reuses it. */
export class IndexedGraph {
  readonly graph: KernelGraph;
  private weighted: WeightedIndex | undefined;
  private built: ExactIndex | undefined;

  /** `isPart` says that the sets are a uniform sample of a graph that is too large to be joined in one go. */
  constructor(
    sets: SetTable,
    threads: number | ThreadPool,
    readonly isPart = false,
  ) {
    this.graph = new KernelGraph(sets, threads);
  }

  index(): ExactIndex {
    return (this.built ??= new ExactIndex(this.graph));
  }

  /** The index that answers a query. */
  indexFor(query: Query): ExactIndex | WeightedIndex {
    const { weights } = this.graph.sets;
    if (!query.weighted || weights === undefined) return this.index();
    return (this.weighted ??= new WeightedIndex(this.graph, measureOf(query), weights));
  }

  releaseIndex(): void {
    this.built?.release();
  }
}

export function withIndexedGraph<Result>(
  sets: SetTable,
  threads: number,
  use: (indexed: IndexedGraph) => Result,
): Result {
  const indexed = new IndexedGraph(sets, threads);
  try {
    return use(indexed);
  } finally {
    indexed.graph.close();
  }
}
