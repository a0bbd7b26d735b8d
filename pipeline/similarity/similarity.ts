/**
 * The arithmetic of similarity. Comparisons use a pair's strength: Jaccard, or the square of cosine.
 * That is one division of whole numbers, and rounding is monotonic, so doubles order strengths
 * rightly and only a strength that rounds to the threshold's own double needs a second look.
 */
import type { Measure, Question } from '../../schemas/plan.js';
import { parseThreshold, type Fraction } from '../../schemas/threshold.js';

/** The reported score. Equal similarities give equal scores, and a rational one is correctly rounded. */
export function scoreOf(measure: Measure, overlap: number, sizeA: number, sizeB: number): number {
  if (measure === 'jaccard') return overlap / (sizeA + sizeB - overlap);
  const root = Math.sqrt(sizeA * sizeB);
  return Number.isInteger(root) ? overlap / root : Math.sqrt((overlap * overlap) / (sizeA * sizeB));
}

export class Similarity {
  readonly measure: Measure;
  /** The threshold's strength as the nearest double; 0 without a threshold. */
  readonly leastStrength: number;
  private readonly cosine: boolean;
  private readonly least: Fraction;
  /** Below this, a strength's denominator is too small for a different fraction to share the threshold's double. */
  private readonly safeDenominator: number;

  constructor({ measure, threshold }: Question) {
    this.measure = measure;
    this.cosine = measure === 'cosine';
    const { numerator, denominator } = parseThreshold(threshold ?? '') ?? { numerator: 0n, denominator: 1n };
    const power = this.cosine ? 2n : 1n;
    this.least = { numerator: numerator ** power, denominator: denominator ** power };
    const decimals = this.least.denominator.toString().length - 1;
    this.leastStrength = Number(`${this.least.numerator.toString()}e-${decimals}`);
    this.safeDenominator = 2 ** 52 / Number(this.least.numerator);
  }

  strength(overlap: number, sizeA: number, sizeB: number): number {
    return this.cosine ? (overlap * overlap) / (sizeA * sizeB) : overlap / (sizeA + sizeB - overlap);
  }

  score(overlap: number, sizeA: number, sizeB: number): number {
    return scoreOf(this.measure, overlap, sizeA, sizeB);
  }

  /** Whether the pair shares a dimension and meets the threshold, exactly. */
  meets(overlap: number, sizeA: number, sizeB: number): boolean {
    if (overlap === 0) return false;
    const strength = this.strength(overlap, sizeA, sizeB);
    if (strength !== this.leastStrength) return strength > this.leastStrength;
    const below = this.cosine ? sizeA * sizeB : sizeA + sizeB - overlap;
    if (below < this.safeDenominator) return true;
    const above = BigInt(this.cosine ? overlap * overlap : overlap);
    return above * this.least.denominator >= BigInt(below) * this.least.numerator;
  }

  /** Whether `strength >= leastStrength` alone decides `meets` for all sets up to this size. */
  doublesSuffice(largestSize: number): boolean {
    return (this.cosine ? largestSize ** 2 : 2 * largestSize) < this.safeDenominator;
  }
}
