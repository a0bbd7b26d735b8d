import { rankKey, score, scoreOfKey, type Formula } from './formula.js';

export interface MeasureDefinition extends Partial<
  Pick<Formula, 'scale' | 'power' | 'shared' | 'product' | 'sum' | 'own' | 'least'>
> {
  /**
   * For the planner, since the filter finds pairs by their Jaccard similarity: the least that a pair with
   * this score can have, when one set is up to `sizeRatio` times the other.
   */
  readonly leastJaccard: (score: number, sizeRatio: number) => number;
}

/** What a query may change of a measure. */
export interface MeasureOptions {
  /** It has at most `SHRINK_DECIMALS`. */
  readonly shrink?: number;
  readonly asymmetry?: number;
  readonly minOverlap?: number;
  readonly weighted?: boolean;
}

export const SHRINK_DECIMALS = 3;
const REMEMBERED_SIZES = 2 ** 16;
/** Under a smaller one, the powers of two sizes may differ by less than their rounding. */
const LEAST_EXPONENT = 1e-5;

/** A measure of similarity. Its formula gives the kernels their bounds: see formula.ts. */
export class Measure implements Formula {
  readonly scale: number;
  readonly power: number;
  readonly shared: number;
  readonly shrink: number;
  readonly product: number;
  readonly sum: number;
  readonly own: number;
  readonly least: number;
  readonly mean: number;
  readonly asymmetry: number;
  readonly isFactored: boolean;
  readonly minOverlap: number;
  readonly powers: Float64Array;
  /** Then the formula takes what two nodes share in place of their overlap, and norms in place of sizes: see weights.ts. */
  readonly isWeighted: boolean;
  readonly leastJaccard: MeasureDefinition['leastJaccard'];

  constructor(
    private readonly definition: MeasureDefinition,
    { shrink = 0, asymmetry = 0.5, minOverlap = 0, weighted = false }: MeasureOptions = {},
  ) {
    const { scale = 1, power = 1, shared = 0, product = 0, sum = 0, own = 0, least = 0 } = definition;
    // All is multiplied up to whole numbers, so that equal fractions stay equal.
    const whole = Number.isInteger(shrink) ? 1 : 10 ** SHRINK_DECIMALS;
    const takesRoot = power === 2 && (shrink > 0 || asymmetry !== 0.5);
    [this.scale, this.shared, this.sum, this.own, this.least] = [scale, shared, sum, own, least].map(
      (share) => whole * share,
    );
    [this.power, this.product, this.mean] = takesRoot ? [1, 0, whole] : [power, product, 0];
    this.shrink = Math.round(this.scale * shrink);
    this.asymmetry = asymmetry;
    this.isFactored =
      takesRoot && shrink === 0 && !weighted && Math.min(asymmetry, 1 - asymmetry) > LEAST_EXPONENT;
    this.minOverlap = weighted ? 0 : minOverlap;
    this.powers = new Float64Array((asymmetry === 0.5 ? 0 : 2 * REMEMBERED_SIZES) + 2);
    this.powers.set([asymmetry, 1 - asymmetry], this.powers.length - 2);
    this.isWeighted = weighted;
    this.leastJaccard = definition.leastJaccard;
  }

  /** Whether a pair has the same score both ways. */
  get isSymmetric(): boolean {
    return this.own === 0 && this.asymmetry === 0.5;
  }

  /** Whether a node's partners are in the same order, ties and all, whatever its own size. */
  get ranksAtAnySize(): boolean {
    const ignoresOneSize = this.asymmetry === 0 || this.asymmetry === 1;
    return !this.isWeighted && (this.product + this.own > 0 || this.isFactored || ignoresOneSize);
  }

  /** Whether it is of the cosine's kind, under which weights multiply. */
  get multiplies(): boolean {
    return this.product + this.mean > 0;
  }

  with(options: MeasureOptions): Measure {
    return new Measure(this.definition, options);
  }

  /** Orders pairs as their scores do. */
  rankKey(overlap: number, size: number, partnerSize: number): number {
    return rankKey(this, overlap, size, partnerSize);
  }

  score(overlap: number, size: number, partnerSize: number): number {
    return score(this, overlap, size, partnerSize);
  }

  /** Of a list's entry. Without weights its key may leave the node's size out. */
  scoreOfEntry(key: number, overlap: number, size: number, partnerSize: number): number {
    return this.isWeighted ? this.scoreOfKey(key) : this.score(overlap, size, partnerSize);
  }

  scoreOfKey(key: number): number {
    return scoreOfKey(this, key);
  }
}
