import { Measure } from '../measure.js';

/** o / a */
export const containment = new Measure({
  own: 1,
  leastJaccard: (score, sizeRatio) => score / (1 + sizeRatio - score),
});
