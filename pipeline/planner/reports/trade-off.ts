/** Communication against work. More rows make smaller buckets, and take more iterations to reach the recall. */
import { MAX_ITERATIONS } from '../../similarity/plan.js';
import type { Profile } from '../model/profile.js';
import { cheapest } from '../search/cheapest.js';
import { shapesAllowed } from '../search/shapes.js';

const ROWS = [1, 2, 3, 4, 5, 6];

export interface TradeOff {
  readonly survivors: number;
  readonly comparisons: number;
}

/** The cheapest systematic filter for each number of rows, by formula. */
export function tradeOffs(profile: Profile, recall: number): TradeOff[] {
  return ROWS.map((rows) => cheapest(profile, shapesAllowed({ rows }, profile.meanSize), { recall }))
    .filter(({ iterations }) => iterations <= MAX_ITERATIONS)
    .map(({ model, iterations }) => ({
      survivors: iterations * model.survivors,
      comparisons: iterations * model.comparisons,
    }));
}
