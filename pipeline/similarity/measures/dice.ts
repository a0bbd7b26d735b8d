import { Measure } from '../measure.js';

/** 2 · o / (a + b) */
export const dice = new Measure({ scale: 2, sum: 1, leastJaccard: (score) => score / (2 - score) });
