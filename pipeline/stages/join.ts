/** Joins within buckets, verifying every pair on the true sets. Top-k is settled here, so no more pairs leave than can matter. */
import type { Resident } from '../../schemas/records.js';
import type { Scan, ScanContext, Stage } from '../dataflow/stage.js';
import { BucketJoin } from '../engine/batch/bucket-join.js';
import type { Slice } from '../engine/batch/threads/work-queue.js';
import type { Job } from '../job.js';
import { hasOneBucketEach } from '../similarity/filters/filter.js';
import type { Plan } from '../similarity/plan.js';
import { keepRows, ROW_WIDTH, sizeOf, type SetTable } from '../similarity/sets/columns.js';
import { Threshold } from '../similarity/threshold.js';
import type { Buckets, MatchColumns, Matches, SurvivorColumns } from './flows.js';
import { JoinTask } from './join-task.js';

export function join(job: Job): Stage<Buckets, Matches, Resident> {
  return {
    name: 'join',
    open: (context) => new JoinTask(job.plan(), context),
    scan: (context) => new JoinScan(job, context),
  };
}

class JoinScan implements Scan<SurvivorColumns, MatchColumns> {
  private readonly threshold: Threshold;
  private buckets: BucketJoin | undefined;
  private latest: SurvivorColumns | undefined;

  constructor(
    private readonly job: Job,
    private readonly context: ScanContext,
  ) {
    this.threshold = new Threshold(job.query);
  }

  *process(columns: SurvivorColumns): Iterable<MatchColumns | undefined> {
    const { graph, plan, wave, matching } = (this.latest = columns);
    const rowsAreFinal = !mayRepeat(plan) && !matching && this.threshold.doublesSuffice(graph.largestSize);
    const countOnly = this.job.countOnly === true && rowsAreFinal;
    if (wave === undefined) {
      let probed = 0;
      for (const slice of columns.index().join(plan.query, countOnly)) {
        this.context.progress('joining', (probed += slice.itemsDone) / graph.nodeCount);
        yield this.accept(columns, slice);
      }
      return;
    }
    if (this.buckets === undefined) {
      this.buckets = new BucketJoin(graph, plan);
      yield* this.buckets.prepare();
    }
    for (const slice of this.buckets.join(wave, countOnly)) yield this.accept(columns, slice);
  }

  *finish(): Iterable<MatchColumns | undefined> {
    if (this.latest === undefined) return;
    for (const cells of this.buckets?.lists?.rows() ?? []) {
      yield this.accept(this.latest, { count: cells.length / ROW_WIDTH, cells, comparisons: 0 });
    }
  }

  private accept(
    { graph, plan, matching }: SurvivorColumns,
    { count, cells, comparisons }: Omit<Slice, 'itemsDone' | 'cells'> & { cells: Int32Array },
  ): MatchColumns | undefined {
    const { threshold } = this;
    const { sets } = graph;
    this.context.count('comparisons', comparisons);
    if (!threshold.doublesSuffice(graph.largestSize)) {
      cells = keepExact(cells, sets, threshold);
      count = cells.length / ROW_WIDTH;
    }
    if (count === 0) return undefined;
    return { sets, measure: threshold.measure, count, cells, mayRepeat: mayRepeat(plan), matching };
  }
}

/** A pair comes once for each bucket that it shares, but a top-k list holds it once. */
function mayRepeat({ filter, query }: Plan): boolean {
  return filter !== undefined && query.topK === undefined && !hasOneBucketEach(filter);
}

/** The kernel compares doubles, which can let through a pair a hair under a threshold of many digits. */
function keepExact(cells: Int32Array, sets: SetTable, threshold: Threshold): Int32Array {
  return keepRows(cells, (node, neighbor, overlap) =>
    threshold.isMet(overlap, sizeOf(sets, node), sizeOf(sets, neighbor)),
  );
}
