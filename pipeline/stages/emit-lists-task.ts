import type { Claims, ListChange, ListClaim, Ranked } from '../../schemas/records.js';
import { LargeMap } from '../dataflow/large-map.js';
import type { Task, TaskContext } from '../dataflow/stage.js';
import { SLICE_ROWS } from '../engine/incremental/live-join.js';
import { Ranking } from '../engine/incremental/ranking.js';
import type { Plan } from '../similarity/plan.js';
import { Threshold } from '../similarity/threshold.js';
import type { Results } from './flows.js';

type Result = Results['record'];

/** One join partition's list for a node. */
interface Share {
  readonly partition: number;
  readonly list: readonly Ranked[];
}

const NONE: readonly never[] = [];
const KEYS_IN_BREATH = 2 ** 14;

/**
 * One partition of the emit stage, in top-k mode: a node's list is the best of its shares. Each share is saved
 * under a key of its own, as the claim that builds it from nothing, so a change rewrites only its own.
 */
export class EmitListsTask implements Task<ListClaim, Result, Claims> {
  /** By node, in the order of their partitions: the merged list must not depend on the order of a restore. */
  private readonly shares = new LargeMap<readonly Share[]>();
  private shareCount = 0;
  private readonly ranking: Ranking;

  constructor(
    private readonly plan: Plan,
    private readonly context: TaskContext<Claims>,
    /** Whether a changed list comes out as changes to its rows, and not whole. */
    private readonly asRows: boolean,
  ) {
    this.ranking = new Ranking(new Threshold(plan.query));
  }

  *process(claims: readonly ListClaim[]): Iterable<Result[]> {
    const results: Result[] = [];
    let rows = 0;
    // The claims of a sole partition are the changes themselves, so there is nothing to remember.
    const passOn = this.asRows && this.context.partitions === 1;
    for (const group of passOn ? claims.map((claim) => [claim]) : byNode(claims)) {
      rows += passOn
        ? reportRows(group[0].node, group[0], this.ranking, results)
        : this.settle(group, results);
      if (rows < SLICE_ROWS) continue;
      yield this.counted(results.splice(0));
      rows = 0;
    }
    yield this.counted(results);
  }

  *restore(saved: Iterable<readonly [string, Claims]>): Iterable<void> {
    for (const [, [state]] of saved) {
      const { node, partition, entered } = state as ListClaim;
      this.shares.set(node, withShare(this.shares.get(node) ?? NONE, { partition, list: entered }));
      if (++this.shareCount % KEYS_IN_BREATH === 0) yield;
    }
  }

  size(): number {
    return this.shareCount;
  }

  /** Takes all of a batch's claims on a node, so partitions that report together cause one change. Returns the rows that it went through. */
  private settle(claims: readonly ListClaim[], results: Result[]): number {
    const { ranking } = this;
    const { node } = claims[0];
    const held = this.shares.get(node) ?? NONE;
    const shares = claims.reduce((sofar, claim) => this.take(sofar, claim), held);
    if (shares.length > 0) this.shares.set(node, shares);
    else this.shares.delete(node);
    this.shareCount += shares.length - held.length;

    const [before, after] = [this.bestOf(held), this.bestOf(shares)];
    if (this.asRows) reportRows(node, ranking.difference(before, after), ranking, results);
    else if (!ranking.same(before, after))
      results.push({ op: 'list', node, neighbors: after.map((entry) => ranking.scored(entry)) });
    return before.length + after.length;
  }

  private take(shares: readonly Share[], claim: ListClaim): readonly Share[] {
    const { node, partition } = claim;
    const list = this.ranking.changed(
      shares.find((share) => share.partition === partition)?.list ?? NONE,
      claim,
    );
    const whole: ListClaim = { kind: 'list', partition, node, dropped: NONE, entered: list };
    this.context.save(`${partition}:${node}`, list.length > 0 ? [whole] : undefined);
    return withShare(shares, { partition, list });
  }

  private bestOf(shares: readonly Share[]): readonly Ranked[] {
    const { filter, query } = this.plan;
    let best = shares.at(0)?.list ?? NONE;
    for (let at = 1; at < shares.length; at++) {
      const { list } = shares[at];
      // On the grid a pair meets in one partition. Under LSF it may meet in many.
      best =
        filter === undefined
          ? this.ranking.merged(best, list, query.topK)
          : distinct(this.ranking.merged(best, list)).slice(0, query.topK);
    }
    return best;
  }

  private counted(results: Result[]): Result[] {
    this.context.count('pairs', results.length);
    return results;
  }
}

function* byNode(claims: readonly ListClaim[]): Iterable<ListClaim[]> {
  const groups = new LargeMap<ListClaim[]>();
  for (const claim of claims) {
    const group = groups.get(claim.node);
    if (group === undefined) groups.set(claim.node, [claim]);
    else group.push(claim);
  }
  for (const [, group] of groups) yield group;
}

/** Replaces a partition's share. An empty one is left out. */
function withShare(shares: readonly Share[], share: Share): readonly Share[] {
  let at = 0;
  while (at < shares.length && shares[at].partition < share.partition) at++;
  const replaced = Number(shares.at(at)?.partition === share.partition);
  return share.list.length > 0 ? shares.toSpliced(at, replaced, share) : shares.toSpliced(at, replaced);
}

/** Partitions may disagree on a neighbour while changes are under way. The best entry stands, and they agree once drained. */
function distinct(list: readonly Ranked[]): Ranked[] {
  const seen = new Set<string>();
  return list.filter(({ neighbor }) => seen.size < seen.add(neighbor).size);
}

/** Retractions come first, so a reader never holds more than k rows. Returns how many it added. */
function reportRows(
  node: string,
  { dropped, entered }: ListChange,
  ranking: Ranking,
  results: Result[],
): number {
  for (const neighbor of dropped) results.push({ op: 'retract', node, neighbor });
  for (const entry of entered) {
    const { neighbor, score, overlap } = ranking.scored(entry);
    results.push({ op: 'upsert', node, neighbor, score, overlap });
  }
  return dropped.length + entered.length;
}
