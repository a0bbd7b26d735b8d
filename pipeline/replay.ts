import { Op } from '../schemas/codecs/edit-block.js';
import type { FirstNodeState, RoundCall, RoundState } from '../schemas/records.js';
import { adjacency, buckets, edits, matches, partitionOfNode, removed } from './channels.js';
import type { EmbeddedRunner } from './dataflow/embedded-runner.js';
import type { OutputBatch } from './dataflow/step-task.js';
import { BlockWriters } from './stages/block-writers.js';
import { IngestTask } from './stages/ingest.js';

/**
 * What a job of format 1 becomes. Such a job has its whole graph in ingest, and all that it holds further on follows
 * from that. So the graph is run through today's stages, in memory, and what they save and emit is the new job.
 */

/** Their records follow from the graph that ingest has, so a replay does their work. */
export const DERIVED_QUEUES = [adjacency.name, buckets.name, matches.name];

export class Replay {
  /** The round of matching that the job has reached, or 0. */
  round = 0;
  private readonly writers: BlockWriters;
  private readonly roundStates: [node: string, state: RoundState][] = [];

  constructor(
    private readonly runner: EmbeddedRunner,
    private readonly partitions: number,
  ) {
    this.writers = new BlockWriters(partitions);
  }

  add(node: string, { dimensions, sentIn, retiredIn }: FirstNodeState): void {
    this.writers.to(partitionOfNode({ node }, this.partitions)).write(Op.add, node, dimensions);
    if (sentIn > 0) this.roundStates.push([node, { sentIn, retiredIn }]);
    this.round = Math.max(this.round, sentIn);
  }

  /** Yields the whole result, or in matching that of the last round, which it does again and completes. */
  *run(): Iterable<OutputBatch[]> {
    const { runner, partitions, round } = this;
    yield* runner.send(edits, this.writers.take());
    if (round === 0) return;
    const tasks = runner.tasksOf('ingest').filter((task) => task instanceof IngestTask);
    for (const [node, { sentIn, retiredIn }] of this.roundStates)
      tasks[partitionOfNode({ node }, partitions)].rounds?.states.set(node, {
        sentIn: Math.min(sentIn, round - 1),
        retiredIn,
      });
    yield* runner.send(
      removed,
      tasks.map((_, partition): RoundCall => ({ op: 'round', partition, round, limit: Infinity })),
    );
  }
}
