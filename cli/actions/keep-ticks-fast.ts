import { createHook } from 'node:async_hooks';

const kept: object[] = [];

/**
 * Holds on to one of the objects that `process.nextTick` makes. If a full collection finds none of them, V8 forgets
 * their shape, and from then on builds each one slowly. That adds a third to the cost of an HTTP request.
 * A command that runs for long calls it first.
 */
export function keepTicksFast(): void {
  const hook = createHook({ init: (_id, _type, _trigger, tick) => kept.push(tick) }).enable();
  process.nextTick(() => {});
  hook.disable();
}
