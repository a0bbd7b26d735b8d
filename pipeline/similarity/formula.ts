/**
 * The arithmetic of every measure. With overlap o, the node's size a and its partner's size b, pairs are ranked by
 *
 *     scale · o (or scale · o²)  /  (the size term  −  shared · o  +  shrink)
 *
 * Without `mean` or weights that is one division of whole numbers, and rounding is monotonic, so doubles order keys
 * rightly. This file is compiled twice, as TypeScript and into the kernel, where `Formula` is a struct.
 */
import { raised, type Doubles } from '../wasm/portable.js';

/** Under `power` 2 the key is o² / (a · b), the square of the score. */
export interface Formula {
  readonly scale: number;
  readonly power: number;
  readonly shared: number;
  readonly shrink: number;
  /** The size term's shares of a · b, a + b, a, min(a, b) and a^asymmetry · b^(1 − asymmetry). */
  readonly product: number;
  readonly sum: number;
  readonly own: number;
  readonly least: number;
  readonly mean: number;
  readonly asymmetry: number;
  /** Then the key is taken in two steps, which round so that the node's size never reorders its partners. */
  readonly isFactored: boolean;
  /** A pair with less has a negative key. */
  readonly minOverlap: number;
  /** For `raised`. */
  readonly powers: Doubles;
}

/** All that a score depends on, beside the overlap. It never falls as a size grows. */
export function sizeTerm<F extends Formula>(formula: F, size: number, partnerSize: number): number {
  if (formula.product > 0) return formula.product * size * partnerSize;
  if (formula.mean === 0)
    return (
      formula.sum * (size + partnerSize) +
      formula.own * size +
      formula.least * (size < partnerSize ? size : partnerSize)
    );
  if (formula.asymmetry === 0.5) return formula.mean * Math.sqrt(size * partnerSize);
  return formula.mean * raised(formula.powers, size, 0) * raised(formula.powers, partnerSize, 1);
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
  return sizeTerm(formula, size, partnerSize) - formula.shared * overlap + formula.shrink;
}

/** o / b^(1 − asymmetry), less its last two bits (Veltkamp's split), so that no division makes two of them one. */
function partnerFactor<F extends Formula>(formula: F, overlap: number, partnerSize: number): number {
  const factor = overlap / raised(formula.powers, partnerSize, 1);
  return 5 * factor - (5 * factor - factor);
}

export function rankKey<F extends Formula>(
  formula: F,
  overlap: number,
  size: number,
  partnerSize: number,
): number {
  if (overlap < formula.minOverlap) return -1;
  if (formula.isFactored)
    return partnerFactor(formula, overlap, partnerSize) / partnerFactor(formula, size, size);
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
  return (
    overlap >= formula.minOverlap &&
    1.000000001 * numerator(formula, overlap) > key * denominator(formula, overlap, size, partnerSize)
  );
}

/** The overlap, not always whole, at which two sizes have this key. */
export function overlapFor<F extends Formula>(
  formula: F,
  key: number,
  size: number,
  partnerSize: number,
): number {
  const overlap = (key * denominator(formula, 0, size, partnerSize)) / (formula.scale + formula.shared * key);
  return formula.power === 2 ? Math.sqrt(overlap) : overlap;
}

/** The least overlap with which two sizes reach the key. It never falls as a size grows. */
export function leastOverlap<F extends Formula>(
  formula: F,
  key: number,
  size: number,
  partnerSize: number,
): number {
  let overlap = Math.max(
    Math.floor(overlapFor(formula, key, size, partnerSize)),
    Math.max(formula.minOverlap, 1),
  );
  // A `minOverlap` beyond both sizes can leave no denominator.
  while (
    rankKey(formula, overlap, size, partnerSize) < key &&
    denominator(formula, overlap, size, partnerSize) > 0
  )
    overlap++;
  return overlap;
}

/** A smaller partner falls short of the key even as a subset, and so does a smaller overlap. Round it down. */
export function smallestPartner<F extends Formula>(formula: F, key: number, size: number): number {
  let smallest = overlapFor(formula, key, size, 1);
  if (formula.power === 2) smallest = (key * formula.product * size) / formula.scale;
  else if (formula.sum > 0)
    smallest =
      (key * (formula.sum * size + formula.shrink)) / (formula.scale + key * (formula.shared - formula.sum));
  else if (formula.mean > 0 && formula.asymmetry > 0) {
    const sure = 0.999999 * key;
    const share = formula.asymmetry === 0.5 ? sure * sure : Math.pow(sure, 1 / formula.asymmetry);
    smallest = Math.max(smallest, share * size);
  }
  return Math.min(Math.max(smallest, formula.minOverlap), size);
}

/** A larger partner falls short of the key with this overlap. It may be infinite. */
export function largestPartner<F extends Formula>(
  formula: F,
  key: number,
  overlap: number,
  size: number,
): number {
  if (overlap < formula.minOverlap) return 0;
  // The most that the size term may be, and a hair more to allow for rounding.
  const room = (1.000000001 * numerator(formula, overlap)) / key + formula.shared * overlap - formula.shrink;
  if (formula.product > 0) return room / (formula.product * size);
  if (formula.sum > 0) return room / formula.sum - size;
  if (room < sizeTerm(formula, size, 1)) return 0;
  if (formula.mean === 0) return room < sizeTerm(formula, size, size) ? room / formula.least : Infinity;
  const ratio = room / sizeTerm(formula, size, 1);
  if (formula.asymmetry === 0.5) return ratio * ratio;
  return formula.asymmetry === 1 ? Infinity : Math.pow(ratio, 1 / (1 - formula.asymmetry));
}

/** When a node's size changes, a key of its whose overlap does not rise is multiplied by at most this. */
export function keyFactor<F extends Formula>(formula: F, size: number, newSize: number): number {
  const hair = 1.000000000001;
  if (newSize < size)
    return (
      hair * (formula.mean > 0 ? sizeTerm(formula, size, 1) / sizeTerm(formula, newSize, 1) : size / newSize)
    );
  if (formula.mean === 0) return 1;
  return Math.min((hair * denominator(formula, 0, size, 1)) / denominator(formula, 0, newSize, 1), 1);
}

/** With weights, two keys could have one root. This makes them one, so that scores order rows just as keys do. */
export function settledKey<F extends Formula>(formula: F, key: number): number {
  return formula.power === 2 ? Math.sqrt(key) * Math.sqrt(key) : key;
}

/** It takes what two nodes share in place of their overlap, and norms in place of sizes. Rounding must not lift a score above 1. */
export function weightedKey<F extends Formula>(
  formula: F,
  shared: number,
  norm: number,
  partnerNorm: number,
): number {
  const key = rankKey(formula, shared, norm, partnerNorm);
  return formula.asymmetry === 0.5 ? settledKey(formula, Math.min(key, 1)) : key;
}

/** Equal similarities give equal scores, and a rational one is correctly rounded. */
export function score<F extends Formula>(
  formula: F,
  overlap: number,
  size: number,
  partnerSize: number,
): number {
  if (formula.power === 1) return rankKey(formula, overlap, size, partnerSize);
  const root = Math.sqrt(size * partnerSize);
  return Math.floor(root) === root ? overlap / root : Math.sqrt((overlap * overlap) / (size * partnerSize));
}

/** Whether an overlap has the same score under two pairs of sizes. Where it can, it spares the scores' roots. */
export function scoresAlike<F extends Formula>(
  formula: F,
  overlap: number,
  size: number,
  partnerSize: number,
  otherSize: number,
  otherPartnerSize: number,
): boolean {
  return formula.isFactored
    ? rankKey(formula, overlap, size, partnerSize) === rankKey(formula, overlap, otherSize, otherPartnerSize)
    : sizeTerm(formula, size, partnerSize) === sizeTerm(formula, otherSize, otherPartnerSize);
}

/** A weighted row's score, which its overlap and sizes do not give. */
export function scoreOfKey<F extends Formula>(formula: F, key: number): number {
  return formula.power === 2 ? Math.sqrt(key) : key;
}
