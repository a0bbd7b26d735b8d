import { Measure } from '../measure.js';

/** o / min(a, b) */
export const overlap = new Measure({
  least: 1,
  leastJaccard: (score, sizeRatio) => score / (1 + sizeRatio - score),
});
