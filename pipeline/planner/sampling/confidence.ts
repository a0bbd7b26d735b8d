/**
 * What a sample says about recall. Nodes are the sampling unit, and a node's pairs are taken to be found or
 * missed together. So a sample whose pairs sit on a few nodes counts as only a few observations.
 */
import type { Sample } from './sample.js';

type Drawn = Pick<Sample, 'wanted' | 'nodeShare' | 'pairShare'>;

export interface MeasuredRecall {
  /** 1 where there was nothing to find. */
  readonly recall: number;
  /** The independent observations that it is worth: infinite when the sample is the whole result. */
  readonly observations: number;
}

/** `found[i]` is how many of its wanted neighbours sampled node `i` has. */
export function measureRecall({ wanted, nodeShare, pairShare }: Drawn, found: Int32Array): MeasuredRecall {
  let [total, hits, squares, residuals] = [0, 0, 0, 0];
  for (let place = 0; place < wanted.length; place++) {
    total += wanted[place];
    hits += found[place];
    squares += wanted[place] ** 2;
  }
  if (total === 0) return { recall: 1, observations: nodeShare === 1 ? Infinity : 0 };
  const recall = hits / total;
  for (let place = 0; place < wanted.length; place++)
    residuals += (found[place] - recall * wanted[place]) ** 2;
  // Where the misses gather on the heaviest nodes, the spread seen is wider still.
  const spread = Math.max(squares, residuals > 0 ? residuals / (recall * (1 - recall)) : 0);
  const variance = ((1 - nodeShare) * spread) / total ** 2 + (nodeShare * (1 - pairShare)) / total;
  return { recall, observations: 1 / variance };
}

/** Wilson's score interval, `deviations` standard deviations to each side. */
export function interval({ recall, observations }: MeasuredRecall, deviations: number): [number, number] {
  if (observations === 0) return [0, 1];
  const doubt = deviations ** 2 / observations;
  const reach = Math.sqrt(doubt * recall * (1 - recall) + doubt ** 2 / 4);
  const middle = recall + doubt / 2;
  return [Math.max((middle - reach) / (1 + doubt), 0), Math.min((middle + reach) / (1 + doubt), 1)];
}

/** A plan's recall is this many standard deviations above what was asked. */
const DEVIATIONS = 3;
/** The chance of missing an unseen pair is kept this far under the misses allowed, for a result of few pairs. */
const UNSEEN_SAFETY = 20;

/** The recall that a sample must show. Above 1, the sample is too small to confirm `asked`. */
export function recallToShow(asked: number, observations: number): number {
  return asked + DEVIATIONS * Math.sqrt((asked * (1 - asked)) / observations);
}

/**
 * Whether a measured recall confirms the recall asked. What a small sample leaves in doubt is taken to be the
 * least similar pairs that there can be, and those are found with the chance `worstRecall`.
 */
export function confirms(
  { recall, observations }: MeasuredRecall,
  asked: number,
  worstRecall: number,
): boolean {
  const needed = recallToShow(asked, observations);
  if (needed <= 1) return recall >= needed;
  const doubt = DEVIATIONS ** 2 / (DEVIATIONS ** 2 + observations);
  return recall === 1 && UNSEEN_SAFETY * doubt * (1 - worstRecall) <= 1 - asked;
}

/** One unseen pair of the least similar kind is counted in, so that no sample short of the whole promises 1. */
export function expectedRecall({ recall, observations }: MeasuredRecall, worstRecall: number): number {
  return recall + (worstRecall - recall) / (observations + 1);
}
