/** The builder. Types are checked while wiring; what it leaves is a plain graph that any runner can execute. */
import type { Flow } from './batch.js';
import type { Channel } from './channel.js';
import type { ColumnarStage } from './stage.js';
import { adapted, type UserStage } from './user-stage.js';

export interface Output {
  readonly channel: Channel<unknown>;
  readonly accepts?: (record: unknown) => boolean;
}

/** The stages between two shuffles, which run back to back in one task. It bears its first stage's name. */
export interface Step {
  readonly name: string;
  readonly inputs: readonly Channel<unknown>[];
  readonly stages: readonly ColumnarStage[];
  readonly outputs: readonly Output[];
}

interface OpenStep {
  readonly inputs: Channel<unknown>[];
  readonly stages: ColumnarStage[];
  readonly outputs: Output[];
}

export class Pipeline {
  private readonly open: OpenStep[] = [];

  /** Starts a step that reads a channel. */
  read<Record, Columns = readonly Record[]>(channel: Channel<Record>): Stream<Flow<Record, Columns>> {
    const step: OpenStep = { inputs: [channel as Channel<unknown>], stages: [], outputs: [] };
    this.open.push(step);
    return new Stream(this, step);
  }

  /** @internal In the order of wiring, so upstream comes first. */
  get steps(): readonly Step[] {
    return this.open.map((step) => {
      if (step.stages.length === 0) throw new Error(`no stage reads the channel ${step.inputs[0].name}`);
      return { name: step.stages[0].name, ...step };
    });
  }
}

/** A deferred handle on what the stages so far will produce. */
export class Stream<F extends Flow> {
  /** Never set: it ties the handle to what it carries. */
  declare readonly flow: F;
  private readonly depth: number;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly step: OpenStep,
  ) {
    this.depth = step.stages.length;
  }

  /** Reads one more channel, before any stage. A later step may write to it, which makes a loop. */
  merge<Record>(channel: Channel<Record>): Stream<Flow<F['record'] | Record, F['columns']>> {
    if (this.step.stages.length > 0) throw new Error(`merge ${channel.name} before applying a stage`);
    this.step.inputs.push(channel as Channel<unknown>);
    return new Stream(this.pipeline, this.step);
  }

  /** Adds a stage, or a composite: a function that adds several. */
  apply<Out extends Flow>(composite: (stream: this) => Stream<Out>): Stream<Out>;
  /** @internal */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- apart, so that the published types leave it out
  apply<Out extends Flow>(stage: ColumnarStage<F, Out>): Stream<Out>;
  apply<Out extends Flow, State>(stage: UserStage<F, Out, State>): Stream<Out>;
  apply(
    stage: ((stream: this) => Stream<Flow>) | ColumnarStage | UserStage<Flow, Flow, unknown>,
  ): Stream<Flow> {
    if (!('open' in stage)) return stage(this);
    this.assertNewest();
    if (this.step.outputs.length > 0) throw new Error(`apply ${stage.name} before writing the stream`);
    this.step.stages.push('columnar' in stage ? stage : adapted(stage));
    return new Stream(this.pipeline, this.step);
  }

  /** Repartitions through a channel. */
  shuffle(channel: Channel<F['record']>): Stream<F> {
    this.write(channel);
    return this.pipeline.read(channel) as Stream<Flow> as Stream<F>;
  }

  /** Sends the records to a channel: all of them, or those that `accepts` picks. */
  write(channel: Channel<F['record']>): this;
  write<Record extends F['record']>(
    channel: Channel<Record>,
    accepts: (record: F['record']) => record is Record,
  ): this;
  write(channel: Channel<unknown>, accepts?: Output['accepts']): this {
    this.assertNewest();
    this.step.outputs.push({ channel, accepts });
    return this;
  }

  private assertNewest(): void {
    if (this.depth !== this.step.stages.length)
      throw new Error('a stream feeds one stage; branch with write');
  }
}
