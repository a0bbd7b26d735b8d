/** Joins a graph that is cut into blocks, one part after another, and puts the parts' rows together. */
import type { Counters } from '../../dataflow/stage.js';
import type { Measure } from '../../similarity/measure.js';
import type { Plan } from '../../similarity/plan.js';
import { measureOf } from '../../similarity/query.js';
import { keepRows, ROW_WIDTH, sizeOf, type RowBlock, type SetTable } from '../../similarity/sets/columns.js';
import { countInRound } from '../counting.js';
import type { Blocks } from './blocks.js';
import { GrowingLists } from './growing-lists.js';
import type { BatchRequest } from './request.js';

type JoinPart = (sets: SetTable, request: BatchRequest) => Iterable<RowBlock | undefined>;

const WORDS = { width: 4, node: 0, size: 1, listStart: 2, listLength: 3 };

export function* joinInParts(
  blocks: Blocks,
  plan: Plan,
  request: BatchRequest,
  joinPart: JoinPart,
): Iterable<RowBlock | undefined> {
  const { sets } = blocks;
  const measure = measureOf(plan.query);
  const blockOf = (cells: Int32Array) => ({ sets, measure, count: cells.length / ROW_WIDTH, cells });
  const lists = plan.query.topK === undefined ? undefined : listsOf(sets, measure, plan.query.topK);
  const rounds = request.round === undefined ? plan.rounds : undefined;
  const paired = new Uint8Array(rounds ? sets.nodeIds.count : 0);

  for (const round of rounds?.map((_, index) => index + 1) ?? [request.round ?? 0]) {
    const retired = paired.slice();
    if (rounds)
      countInRound(
        request,
        'active',
        round,
        retired.reduce((active, out) => active - out, retired.length),
      );
    let partsDone = 0;
    for (const part of blocks.parts((node) => retired[node] !== 1)) {
      const { nodes } = part;
      const rows = joinPart(part.sets, {
        ...request,
        round,
        countOnly: false,
        progress: (phase, done) => request.progress(phase, (partsDone + done) / blocks.partCount),
      });
      for (const block of rows) {
        const cells = block?.cells ?? new Int32Array(0);
        for (let at = 0; at < cells.length; at += ROW_WIDTH) {
          cells[at] = nodes[cells[at]];
          cells[at + 1] = nodes[cells[at + 1]];
        }
        lists?.offer(cells, block?.keys);
        const owned = lists ? undefined : keepRows({ ...blockOf(cells), keys: block?.keys }, part.owns);
        if (rounds && owned) countPairs(request, round, paired, owned);
        yield owned;
      }
      partsDone++;
    }
  }
  for (const { cells, keys } of lists?.rows() ?? []) yield { ...blockOf(cells), keys };
}

/** In matching: notes who has a partner now. */
export function countPairs(
  counters: Counters,
  round: number,
  paired: Uint8Array,
  { count, cells }: RowBlock,
): void {
  counters.count(`pairs.${round}`, count);
  for (let at = 0; at < cells.length; at += ROW_WIDTH) paired[cells[at]] = paired[cells[at + 1]] = 1;
}

function listsOf(sets: SetTable, measure: Measure, topK: number): GrowingLists {
  const { count } = sets.nodeIds;
  const summaries = new Int32Array(WORDS.width * count);
  for (let node = 0; node < count; node++) {
    summaries[WORDS.width * node + WORDS.node] = node;
    summaries[WORDS.width * node + WORDS.size] = sizeOf(sets, node);
  }
  return new GrowingLists(summaries, WORDS, measure, Math.min(topK, count));
}
