import { denominator, numerator, rankKey, type Formula } from './formula.js';

export interface MeasureDefinition extends Partial<Formula> {
  /**
   * For the planner, since the filter finds pairs by their Jaccard similarity: the least that a pair with
   * this score can have, when one set is up to `sizeRatio` times the other.
   */
  readonly leastJaccard: (score: number, sizeRatio: number) => number;
}

/** A measure of similarity. Its formula gives the kernels their bounds: see formula.ts. */
export class Measure implements Formula {
  readonly scale: number;
  readonly power: number;
  readonly product: number;
  readonly sum: number;
  readonly shared: number;
  readonly leastJaccard: MeasureDefinition['leastJaccard'];

  constructor({ scale = 1, power = 1, product = 0, sum = 0, shared = 0, leastJaccard }: MeasureDefinition) {
    [this.scale, this.power, this.product, this.sum, this.shared] = [scale, power, product, sum, shared];
    this.leastJaccard = leastJaccard;
  }

  /** Orders pairs as their scores do. */
  rankKey(overlap: number, size: number, partnerSize: number): number {
    return rankKey(this, overlap, size, partnerSize);
  }

  /** Equal similarities give equal scores, and a rational one is correctly rounded. */
  score(overlap: number, size: number, partnerSize: number): number {
    const below = denominator(this, overlap, size, partnerSize);
    if (this.power === 1) return numerator(this, overlap) / below;
    const root = Math.sqrt(below / this.scale);
    return Number.isInteger(root) ? overlap / root : Math.sqrt(numerator(this, overlap) / below);
  }
}
