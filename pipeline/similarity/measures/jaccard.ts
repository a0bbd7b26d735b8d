import { Measure } from '../measure.js';

/** o / (a + b − o) */
export const jaccard = new Measure({ sum: 1, shared: 1, leastJaccard: (score) => score });
