/** The library. Whatever is exported here is supported in every later release. */
export { join, match, type JoinRun } from './api/join.js';
export { watch, type Watcher } from './api/watch.js';
export { InputError } from './schemas/errors.js';

export type { FileReport, GraphSource } from './api/graph-source.js';
export type { GroupMember } from './pipeline/similarity/groups.js';
export type { JoinStats } from './pipeline/stats.js';
export type { Edge } from './pipeline/similarity/sets/edge-batches.js';
export type { JoinOptions, MatchOptions, WatchOptions } from './api/options.js';
export type {
  Change,
  DimensionDeletion,
  Neighbor,
  Pair,
  ResultChange,
  TextChange,
} from './schemas/records.js';

export { similarityJoin } from './api/similarity-join.js';
export { EmbeddedRunner } from './pipeline/dataflow/embedded-runner.js';
export { Pipeline, type Stream } from './pipeline/dataflow/pipeline.js';
export type { Flow } from './pipeline/dataflow/batch.js';
export type { Channel } from './pipeline/dataflow/channel.js';
export type { Codec } from './pipeline/dataflow/codec.js';
export type { Stage, StatefulStage } from './pipeline/dataflow/user-stage.js';
