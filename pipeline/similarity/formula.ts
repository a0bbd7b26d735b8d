/**
 * The arithmetic of every measure. With overlap o and sizes a and b, pairs are ranked by the key
 *
 *     scale · o (or scale · o²)  /  (product · a · b  +  sum · (a + b)  −  shared · o)
 *
 * That is one division of whole numbers, and rounding is monotonic, so doubles order keys rightly.
 * This file is compiled twice, as TypeScript and into the kernel, where `Formula` is a struct.
 */

/** Whole numbers. Under `power` 2 the key is the square of the score, and only `product` may be set. */
export interface Formula {
  readonly scale: number;
  readonly power: number;
  readonly product: number;
  readonly sum: number;
  readonly shared: number;
}

/** All that a score depends on, beside the overlap. */
export function sizeTerm<F extends Formula>(formula: F, size: number, partnerSize: number): number {
  return formula.product * size * partnerSize + formula.sum * (size + partnerSize);
}

export function numerator<F extends Formula>(formula: F, overlap: number): number {
  return formula.scale * overlap * (formula.power === 2 ? overlap : 1);
}

export function denominator<F extends Formula>(
  formula: F,
  overlap: number,
  size: number,
  partnerSize: number,
): number {
  return sizeTerm(formula, size, partnerSize) - formula.shared * overlap;
}

export function rankKey<F extends Formula>(
  formula: F,
  overlap: number,
  size: number,
  partnerSize: number,
): number {
  return numerator(formula, overlap) / denominator(formula, overlap, size, partnerSize);
}

/** False only if the overlap is 0 or falls short of the key. It needs no division. */
export function mayReach<F extends Formula>(
  formula: F,
  key: number,
  overlap: number,
  size: number,
  partnerSize: number,
): boolean {
  return 1.000000001 * numerator(formula, overlap) > key * denominator(formula, overlap, size, partnerSize);
}

/** The overlap, not always whole, at which two sizes have this key. */
export function overlapFor<F extends Formula>(
  formula: F,
  key: number,
  size: number,
  partnerSize: number,
): number {
  const overlap = (key * sizeTerm(formula, size, partnerSize)) / (formula.scale + formula.shared * key);
  return formula.power === 2 ? Math.sqrt(overlap) : overlap;
}

/** The least overlap with which two sizes reach the key. It never falls as a size grows. */
export function leastOverlap<F extends Formula>(
  formula: F,
  key: number,
  size: number,
  partnerSize: number,
): number {
  let overlap = Math.max(Math.floor(overlapFor(formula, key, size, partnerSize)), 1);
  while (rankKey(formula, overlap, size, partnerSize) < key) overlap++;
  return overlap;
}

/** A smaller partner falls short of the key even as a subset. Round it down. */
export function smallestPartner<F extends Formula>(formula: F, key: number, size: number): number {
  if (formula.power === 2) return (key * formula.product * size) / formula.scale;
  return (key * formula.sum * size) / (formula.scale + key * (formula.shared - formula.sum));
}

/** A larger partner falls short of the key with this overlap. Infinite for the key 0. */
export function largestPartner<F extends Formula>(
  formula: F,
  key: number,
  overlap: number,
  size: number,
): number {
  const room = numerator(formula, overlap) / key + formula.shared * overlap - formula.sum * size;
  // A hair more, to allow for rounding.
  return (1.000000001 * room) / (formula.product * size + formula.sum);
}
