/** What `watch --port` adds to a watch. */
import { once } from 'node:events';
import { serveLookups } from '../../connectors/http/server.js';
import { WatchedResult } from '../../connectors/lookup/watched-result.js';
import { queryOf } from '../../pipeline/similarity/query.js';
import type { UnboundedJoin } from '../../pipeline/unbounded-join.js';
import type { WatchCommandSettings } from '../options/watch.js';
import { describePlan } from '../output/describe-plan.js';
import type { Messages } from '../output/messages.js';
import { stopSignal } from './stop-signal.js';

/** The watch calls it once it has its join, and passes all results through what it returns. */
export type Publish = (live: UnboundedJoin) => WatchedResult;

/** The port is taken before any work, and lookups go on after the watch has ended. */
export async function serveWatch(
  settings: WatchCommandSettings,
  messages: Messages,
  watch: (publish: Publish) => Promise<void>,
): Promise<void> {
  let join: UnboundedJoin | undefined;
  const result = new WatchedResult(queryOf(settings), () => ({
    question: join ? describePlan(join.config.plan) : '',
    nodes: join?.stats().nodes,
    stages: [],
  }));
  const server = await serveLookups(result, settings, (warning) => messages.warn(warning));
  try {
    messages.note(`Serving at ${server.url}`);
    await watch((live) => ((join = live), result));
    const signal = stopSignal();
    messages.note('The changes have ended. Still serving, until Ctrl-C');
    await once(signal, 'abort');
  } finally {
    await server.close();
  }
}
