import { Measure } from '../measure.js';

/** o / √(a · b) */
export const cosine = new Measure({
  power: 2,
  product: 1,
  // Least where the sizes differ most: down to the score's square, for a set within another.
  leastJaccard(score, sizeRatio) {
    const ratio = Math.min(1 / score ** 2, sizeRatio);
    const overlap = score * Math.sqrt(ratio);
    return overlap / (1 + ratio - overlap);
  },
});
