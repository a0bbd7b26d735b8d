/** Finds the buckets that a set survives in, from the seed and the ids' text alone. It keeps nothing. */
import type { SetChange } from '../../schemas/records.js';
import type { ScanContext, Stage, Task, TaskContext } from '../dataflow/stage.js';
import { ExactIndex } from '../engine/batch/exact-index.js';
import { Graph } from '../engine/batch/graph.js';
import { Wave } from '../engine/batch/wave.js';
import type { Job } from '../job.js';
import { Filter, iterationsOf } from '../similarity/filters/filter.js';
import { Grid } from '../similarity/filters/grid.js';
import type { Plan } from '../similarity/plan.js';
import type { SetTable } from '../similarity/sets/columns.js';
import { countInRound } from './counting.js';
import type { Sets, Survivor, SurvivorColumns, Survivors } from './flows.js';

/** A slice ends once its nodes have this many buckets. */
const BUCKETS_IN_SLICE = 2 ** 16;

export function filter(job: Job): Stage<Sets, Survivors> {
  return {
    name: 'filter',
    open: (context) => filterChanges(job.plan(), context),
    scan: (context) => ({ process: (sets) => filterTable(job, sets, context) }),
  };
}

function filterChanges(plan: Plan, context: TaskContext<never>): Task<SetChange, Survivor> {
  const grid = new Grid(context.partitions);
  const lsf = plan.filter && new Filter(plan.filter, plan.seed);
  const bucketsOf = ({ node, round }: SetChange, dimensions: readonly string[]) => {
    if (dimensions.length === 0) return [];
    return lsf ? lsf.bucketsOf(dimensions, iterationsOf(plan, round)) : [grid.groupOf(node)];
  };
  return {
    *process(changes) {
      let slice: Survivor[] = [];
      let bucketCount = 0;
      for (const change of changes) {
        const buckets = bucketsOf(change, change.dimensions);
        slice.push({ ...change, buckets, previousBuckets: bucketsOf(change, change.previous) });
        countInRound(context, 'survivors', change.round, buckets.length);
        if ((bucketCount += buckets.length) < BUCKETS_IN_SLICE) continue;
        yield slice;
        slice = [];
        bucketCount = 0;
      }
      yield slice;
    },
  };
}

/** The graph and its threads live until the later stages have been through the last wave. */
function* filterTable(job: Job, sets: SetTable, context: ScanContext): Iterable<SurvivorColumns | undefined> {
  const graph = new Graph(sets, job.threads ?? 1, job.standby);
  try {
    let index: ExactIndex | undefined;
    const survey = { graph, index: () => (index ??= new ExactIndex(graph)) };
    const plan = job.plan(survey);
    if (plan.filter === undefined) {
      context.count('survivors', graph.nodeCount);
      yield { ...survey, plan };
      return;
    }
    index?.release();
    yield* filterInWaves({ ...survey, plan, wave: new Wave(graph, plan.filter, plan.seed) }, context);
  } finally {
    graph.close();
  }
}

function* filterInWaves(
  columns: SurvivorColumns & { readonly wave: Wave },
  context: ScanContext,
): Iterable<SurvivorColumns | undefined> {
  const { graph, plan, wave } = columns;
  const paired = new Uint8Array(plan.rounds ? graph.nodeCount : 0);
  yield* wave.prepare();
  for (const round of plan.rounds?.map((_, index) => index + 1) ?? [0]) {
    if (round > 0) countInRound(context, 'active', round, retirePaired(graph, wave, paired));
    for (const done of wave.fill(iterationsOf(plan, round))) {
      if (done === undefined) {
        yield;
        continue;
      }
      countInRound(context, 'survivors', round, wave.survivors);
      yield round > 0 ? { ...columns, matching: { round, paired } } : columns;
      context.progress(round > 0 ? `round ${round}` : 'joining', done);
    }
  }
}

/** Returns how many nodes remain. */
function retirePaired({ nodeAt }: Graph, { retired }: Wave, paired: Uint8Array): number {
  let active = 0;
  for (let position = 0; position < nodeAt.length; position++) {
    active += 1 - (retired[position] = paired[nodeAt[position]]);
  }
  return active;
}
