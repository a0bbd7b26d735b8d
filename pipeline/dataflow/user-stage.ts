/** The stages that users write, and their adapter to the runners. These types are exported, so they only ever grow. */
import { recordsOf, type Flow } from './batch.js';
import type { ColumnarStage, Counters, Monitor, TaskContext } from './stage.js';
import type { Save } from './store.js';

export interface Task<In, Out, State = never> {
  /** Yields the batch's output in slices. A runner commits only after the last. */
  process(records: readonly In[]): Iterable<readonly Out[]>;
  /** The same for a timer that is due. */
  onTimer?(key: string, time: number): Iterable<readonly Out[]>;
  /** For a task that keeps its state itself: takes back all that it has saved, once, before the first batch. */
  restore?(saved: Iterable<readonly [key: string, state: State]>): Iterable<void>;
  /** How many keys such a task holds. */
  size?(): number;
}

export interface SavingContext<State> extends Counters, Pick<TaskContext, 'partition' | 'partitions'> {
  /** Records the state under a key, or its removal. The task never changes a saved value afterwards. */
  save(key: string, state: State | undefined): void;
}

export interface Stage<In extends Flow, Out extends Flow, State = never, Context = SavingContext<State>> {
  /** Stable: a runner names consumer groups and changelogs after it. */
  readonly name: string;
  open: (context: Context) => Task<In['record'], Out['record'], State>;
  /** @deprecated Every runner goes through `open`. */
  scan?: (context: Monitor) => {
    process(batch: In['columns']): Iterable<Out['columns'] | undefined>;
    finish?(): Iterable<Out['columns'] | undefined>;
  };
}

/** A stage whose tasks get keyed stores and timers from their context. */
export type StatefulStage<In, Out> = Stage<Flow<In>, Flow<Out>, never, TaskContext>;

export type UserStage<In extends Flow, Out extends Flow, State> = Stage<
  In,
  Out,
  State,
  TaskContext & SavingContext<State>
>;

export function adapted<State>(stage: UserStage<Flow, Flow, State>): ColumnarStage {
  return {
    columnar: true,
    name: stage.name,
    open(context) {
      let save: Save<State> | undefined;
      const task = stage.open({ ...context, save: (key, state) => save?.(key, state) });
      if (task.restore) {
        const state = {
          restore: task.restore.bind(task),
          get size() {
            return task.size?.() ?? 0;
          },
        };
        save = context.register(state, {});
      }
      return { process: (batch) => task.process(recordsOf(batch)), onTimer: task.onTimer?.bind(task) };
    },
  };
}
