/**
 * The whole dataflow. Every runner executes this one graph.
 *
 *   changes ─▶ route
 *    ┌───────────┘
 *    ▼
 *   edits ─▶ ingest ─▶ adjacency ─▶ filter ▸ partition ─▶ buckets ─▶ join ─▶ matches ─▶ emit ─▶ pairs | neighbors
 *              ▲                                                                         │
 *              └──────────────────────── removed (matching only) ◀───────────────────────┘
 */
import type { Retirement } from '../schemas/records.js';
import { adjacency, buckets, changes, edits, matches, neighbors, pairs, removed } from './channels.js';
import type { JoinConfig } from './config.js';
import type { Channel } from './dataflow/channel.js';
import { Pipeline, type Stream } from './dataflow/pipeline.js';
import type { ColumnarStage } from './dataflow/stage.js';
import { emit } from './stages/emit.js';
import { filter } from './stages/filter.js';
import type { Edits, Requests, Result, Results } from './stages/flows.js';
import { ingest } from './stages/ingest.js';
import { join } from './stages/join.js';
import { partition } from './stages/partition.js';
import { route } from './stages/route.js';

/** The five stages, as a composite for a stream that has just read `edits`. `first` runs before ingest, in its step. */
export const fiveStages =
  (config: JoinConfig, first?: ColumnarStage<Requests, Requests>) =>
  (edited: Stream<Edits>): Stream<Results> => {
    const matching = config.plan.rounds !== undefined;
    const requests: Stream<Requests> = matching ? edited.merge(removed) : edited;
    const results = (first ? requests.apply(first) : requests)
      .apply(ingest(config))
      .shuffle(adjacency)
      .apply(filter(config))
      .apply(partition(config))
      .shuffle(buckets)
      .apply(join(config))
      .shuffle(matches)
      .apply(emit(config));
    return matching ? results.write<Retirement>(removed, (record) => record.op === 'retire') : results;
  };

/** From `changes` to the result's channel, with nothing before or after. */
export function topology(config: JoinConfig): Pipeline {
  const pipeline = new Pipeline();
  writeResults(
    pipeline.read(changes).apply(route('route', config)).shuffle(edits).apply(fiveStages(config)),
    config,
  );
  return pipeline;
}

export function outputOf({ plan, listsAsRows }: JoinConfig): Channel<Result> {
  return (plan.query.topK === undefined || listsAsRows ? pairs : neighbors) as Channel<Result>;
}

export function writeResults(results: Stream<Results>, config: JoinConfig, output = outputOf(config)): void {
  if (config.plan.rounds === undefined) results.write(output as Channel<Results['record']>);
  else results.write(output, (record) => record.op !== 'retire');
}
