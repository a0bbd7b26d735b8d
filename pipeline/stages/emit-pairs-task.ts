import type { Claims, Neighbor, PairClaim } from '../../schemas/records.js';
import { LargeMap } from '../dataflow/large-map.js';
import type { Task, TaskContext } from '../dataflow/stage.js';
import { SLICE_ROWS } from '../engine/incremental/live-join.js';
import type { Plan } from '../similarity/plan.js';
import { countInRound } from './counting.js';
import type { Results } from './flows.js';

type Result = Results['record'];

/** The claims on one pair, before a batch and after it. */
interface Dispute {
  /** Any of the batch's claims on it. */
  readonly subject: PairClaim;
  readonly before: Claims;
  after: Claims;
}

/** One partition of the emit stage, in threshold mode: a pair lives while any partition claims it. */
export class EmitPairsTask implements Task<PairClaim, Result, Claims> {
  private readonly claims = new LargeMap<Claims>();
  /** On the grid, or with one partition, a pair has one claimant, so there is nothing to remember. */
  private readonly soleClaimant: boolean;

  constructor(
    plan: Plan,
    private readonly context: TaskContext<Claims>,
  ) {
    this.soleClaimant = plan.filter === undefined || context.partitions === 1;
  }

  *process(claims: readonly PairClaim[]): Iterable<Result[]> {
    // All claims on a key are taken before any is settled, so partitions that report together cause one change.
    const disputes = new LargeMap<Dispute>();
    const results: Result[] = [];
    for (const claim of claims) {
      if (this.soleClaimant) this.reportPair(claim, results);
      else this.take(claim, disputes);
      if (results.length >= SLICE_ROWS) yield results.splice(0);
    }
    for (const [key, dispute] of disputes) {
      this.settle(key, dispute, results);
      if (results.length >= SLICE_ROWS) yield results.splice(0);
    }
    yield results;
  }

  restore(saved: Iterable<readonly [string, Claims]>): Iterable<void> {
    return this.claims.load(saved);
  }

  size(): number {
    return this.claims.size;
  }

  /** Replaces or withdraws a partition's claim. */
  private take(claim: PairClaim, disputes: LargeMap<Dispute>): void {
    const { node } = claim;
    const key = `${node.length}:${node}${claim.neighbor}`;
    let dispute = disputes.get(key);
    if (dispute === undefined) {
      const before = this.claims.get(key) ?? [];
      disputes.set(key, (dispute = { subject: claim, before, after: before }));
    }
    const others = dispute.after.filter(({ partition }) => partition !== claim.partition);
    dispute.after = claim.overlap > 0 ? others.concat(claim) : others;
  }

  private settle(key: string, { subject, before, after }: Dispute, results: Result[]): void {
    if (after.length > 0) this.claims.set(key, after);
    else this.claims.delete(key);
    this.context.save(key, after.length > 0 ? after : undefined);
    // Partitions may disagree while changes are under way. The newest claim stands, and they agree once drained.
    const standing = after.at(-1) as PairClaim | undefined;
    if (sameScore(before.at(-1) as PairClaim | undefined, standing)) return;
    this.reportPair(standing ?? { ...subject, overlap: 0 }, results);
  }

  private reportPair({ node, neighbor, score, overlap, round }: PairClaim, results: Result[]): void {
    countInRound(this.context, 'pairs', round, 1);
    if (overlap === 0) {
      results.push({ op: 'retract', node, neighbor });
      return;
    }
    results.push({ op: 'upsert', node, neighbor, score, overlap });
    if (round > 0) results.push({ op: 'retire', node, round }, { op: 'retire', node: neighbor, round });
  }
}

function sameScore(a: Neighbor | undefined, b: Neighbor | undefined): boolean {
  return a === b || (a?.score === b?.score && a?.overlap === b?.overlap);
}
