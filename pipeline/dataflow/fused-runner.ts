/** On one partition a shuffle moves nothing, so the steps of a straight pipeline fuse into one, with no queue between them. */
import type { Batch } from './batch.js';
import type { Channel } from './channel.js';
import type { Pipeline, Step } from './pipeline.js';
import type { ColumnarTask, Counters, Monitor } from './stage.js';
import { StepTask } from './step-task.js';

export class FusedRunner {
  private readonly task: StepTask;
  /** By channel name: the place of the stage that reads it. */
  private readonly readers = new Map<string, number>();

  constructor(pipeline: Pipeline, counters: Counters, progress?: Monitor['progress']) {
    const { steps } = pipeline;
    if (!steps.every((step, at) => at === 0 || feeds(steps[at - 1], step)))
      throw new Error('a pipeline that branches or loops cannot be fused');
    const stages = steps.flatMap((step) => step.stages);
    for (const step of steps) this.readers.set(step.inputs[0].name, stages.indexOf(step.stages[0]));
    const count = counters.count.bind(counters);
    this.task = new StepTask({ ...steps[0], stages }, { partition: 0, partitions: 1, count, progress });
  }

  get tasks(): readonly ColumnarTask[] {
    return this.task.tasks;
  }

  /** Yields the last stage's output, once for each slice of work. Read it to its end, or the runner is of no more use. */
  send<Record>(channel: Channel<Record>, batch: Batch): Iterable<Batch> {
    const from = this.readers.get(channel.name);
    if (from === undefined) throw new Error(`no step reads the channel ${channel.name}`);
    if (this.task.isMidBatch) throw new Error('the batch before this one was left unfinished');
    return this.task.flow(batch, from);
  }
}

function feeds({ outputs }: Step, { inputs }: Step): boolean {
  return outputs.length + inputs.length === 2 && !outputs[0].accepts && outputs[0].channel === inputs[0];
}
