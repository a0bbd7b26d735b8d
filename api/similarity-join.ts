/** The join as a part of a pipeline of one's own. */
import * as z from 'zod/mini';
import { edits } from '../pipeline/channels.js';
import { changeRulesOf } from '../pipeline/config.js';
import type { Flow } from '../pipeline/dataflow/batch.js';
import type { Stream } from '../pipeline/dataflow/pipeline.js';
import type { StatefulStage } from '../pipeline/dataflow/user-stage.js';
import { liveConfigOf, liveOptions, searchOptions } from '../pipeline/options.js';
import { planWithoutGraph } from '../pipeline/planner/planner.js';
import { route } from '../pipeline/stages/route.js';
import { fiveStages } from '../pipeline/topology.js';
import { parseChange } from '../schemas/changes.js';
import { inputOptions } from '../schemas/options/files.js';
import { parseOptions } from '../schemas/options/validation.js';
import type { AnyChange, CheckedChange, ResultChange } from '../schemas/records.js';

const similarityOptions = z.strictObject({
  ...searchOptions.shape,
  ...liveOptions,
  tokens: inputOptions.tokens,
});

/**
 * Turns a stream of changes to a graph into changes to the result's rows. It takes the options of `watch` that say
 * what to find and how. It adds the five stages, with their channels, and the stages `check` and `route` before them.
 */
export function similarityJoin(options: z.input<typeof similarityOptions> = {}) {
  const settings = parseOptions(similarityOptions, options);
  const config = {
    ...liveConfigOf(settings),
    tokens: settings.tokens,
    plan: planWithoutGraph(settings),
    listsAsRows: true,
  };
  const rules = changeRulesOf(config, 'required');
  const check: StatefulStage<unknown, CheckedChange> = {
    name: 'check',
    open: () => ({ process: (changes) => [changes.map((change) => parseChange(change, rules))] }),
  };
  return <F extends Flow<AnyChange>>(changes: Stream<F>): Stream<Flow<ResultChange>> =>
    (changes as Stream<Flow>)
      .apply(check)
      .apply(route('route', config))
      .shuffle(edits)
      .apply(fiveStages(config)) as Stream<Flow> as Stream<Flow<ResultChange>>;
}
