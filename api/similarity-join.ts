/** The join as a part of a pipeline of one's own. */
import type * as z from 'zod/mini';
import { edits } from '../pipeline/channels.js';
import type { Flow } from '../pipeline/dataflow/batch.js';
import type { Stream } from '../pipeline/dataflow/pipeline.js';
import type { StatefulStage } from '../pipeline/dataflow/user-stage.js';
import { searchOptions } from '../pipeline/options.js';
import { planWithoutGraph } from '../pipeline/planner/planner.js';
import type { Changes } from '../pipeline/stages/flows.js';
import { fiveStages } from '../pipeline/topology.js';
import { parseChange } from '../schemas/changes.js';
import { parseOptions } from '../schemas/options/validation.js';
import type { Change, ResultChange } from '../schemas/records.js';

/**
 * Turns a stream of changes to a graph into changes to the result's rows. It takes the options of `join` that say
 * what to find and how. It adds the five stages, with their channels, and a stage `check` before them.
 */
export function similarityJoin(options: z.input<typeof searchOptions> = {}) {
  const plan = planWithoutGraph(parseOptions(searchOptions, options));
  const check: StatefulStage<Change, Change> = {
    name: 'check',
    open: () => ({ process: (changes) => [changes.map(parseChange)] }),
  };
  return <F extends Flow<Change>>(changes: Stream<F>): Stream<Flow<ResultChange>> => {
    const edited = (changes as Stream<Flow> as Stream<Flow<Change>>).apply(check).shuffle(edits);
    return (edited as Stream<Flow> as Stream<Changes>).apply(
      fiveStages({ plan, listsAsRows: true }),
    ) as Stream<Flow> as Stream<Flow<ResultChange>>;
  };
}
