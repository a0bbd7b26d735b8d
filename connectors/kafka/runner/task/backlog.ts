import { drainStep } from '../deployment/drain.js';
import type { Inbox } from '../messages/inbox.js';
import type { TaskSetup } from './task-setup.js';

/**
 * A task that is far behind does less work if it takes all that waits at once, and all that is on its way.
 * So it goes on fetching for as long as the steps before it deliver much more than it could follow change by change.
 */

const LONGEST_MILLISECONDS = 120_000;
/** A step that commits nothing for this long is not waited for. */
const STALLED_MILLISECONDS = 10_000;
const LONGEST_LINGER_MILLISECONDS = 40;
const MOST_BYTES = 2 ** 29;

/** The larger the state, the more a pass over all of it costs. */
const backlogBytes = (keys: number) => Math.min(2 ** 17 + 16 * keys, 2 ** 21);

export function hasBacklog(inbox: Inbox, keys: number): boolean {
  return inbox.isBehind || inbox.bytes >= backlogBytes(keys);
}

/** One burst arrives in parts, from several tasks. Waiting for the rest is worth about as long as a transaction takes. */
export async function linger(inbox: Inbox, transactionMilliseconds: number): Promise<void> {
  if (inbox.isEmpty) return;
  await inbox.connection.pause(Math.min(transactionMilliseconds, LONGEST_LINGER_MILLISECONDS));
  await inbox.fill(0);
}

export async function gatherBacklog(
  inbox: Inbox,
  keys: number,
  { job, step, failures, signal }: TaskSetup,
): Promise<void> {
  const deadline = performance.now() + LONGEST_MILLISECONDS;
  const hasRoom = () => inbox.bytes < MOST_BYTES / 4 ** failures && performance.now() < deadline;
  const upstream = job.steps.slice(0, job.steps.indexOf(step));
  let last = { step: '', lag: 0, at: 0 };
  const isWorthWaiting = (step: string, lag: number) => {
    signal.throwIfAborted();
    if (step !== last.step || lag !== last.lag) last = { step, lag, at: performance.now() };
    return hasRoom() && performance.now() - last.at < STALLED_MILLISECONDS;
  };
  for (let before = 0; ;) {
    while (hasRoom() && inbox.isBehind) await inbox.fill();
    if (!hasRoom() || inbox.bytes - before < backlogBytes(keys)) return;
    before = inbox.bytes;
    for (const earlier of upstream) await drainStep(job, earlier, inbox.connection, isWorthWaiting);
    await inbox.fill(0);
  }
}
