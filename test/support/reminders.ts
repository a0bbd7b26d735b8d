/** A pipeline with timers: each `{key, time}` is passed on at its time, unless a later one replaces or cancels it. */
import { Pipeline } from '../../pipeline/dataflow/pipeline.js';

export const requests = { name: 'requests', partitionOf: () => 0 };
export const reminders = { name: 'reminders', partitionOf: () => 0 };

export function remindingPipeline() {
  const pipeline = new Pipeline();
  const open = ({ timers }) => ({
    process(batch) {
      for (const { key, time } of batch)
        if (time === undefined) timers.delete(key);
        else timers.set(key, time);
      return [];
    },
    onTimer: (key, time) => [[{ key, time }]],
  });
  pipeline.read(requests).apply({ name: 'remind', open }).write(reminders);
  return pipeline;
}
