/** What a filter will find and how much it will handle, by formula. */
import { expectedBuckets } from '../../similarity/filters/filter.js';
import type { FilterSetting } from '../../similarity/plan.js';
import { confirms } from '../sampling/confidence.js';
import type { Profile } from './profile.js';
import { collisionChance, fewest, foldedSize, recallAfter, unionOf } from './recall.js';

/** A filter whose iterations are still open. */
export type Design = Omit<FilterSetting, 'iterations'>;

/** Stands for "no number of iterations will do". */
const ENDLESS = 2 ** 40;

export class FilterModel {
  /** Σ|Sᵢ| of one iteration. */
  readonly survivors: number;
  /** The pairs that share a bucket in one iteration, once for each bucket. */
  readonly comparisons: number;
  /** The same for the result's rows alone. */
  readonly rowCollisions: number;
  private readonly chances: number[];
  private readonly worstChance: number;

  constructor(
    readonly profile: Profile,
    readonly design: Design,
  ) {
    const { nodes, classes, sizes, rows } = profile;
    const chance = collisionChance(design, design.fold);
    this.chances = classes.map(chance);
    this.worstChance = chance(profile.worst);
    const buckets = (size: number) => expectedBuckets(design, foldedSize(size, design.fold));
    this.survivors =
      nodes * (design.rows === 'all' ? sum(sizes, ({ size, share }) => share * buckets(size)) : buckets(1));
    const alpha = 2 ** -design.equations;
    const { rows: slots } = design;
    this.rowCollisions =
      rows *
      sum(classes, (pair) => {
        const union = unionOf(pair);
        return (
          pair.share *
          buckets(union) *
          (slots === 'all' ? 1 : (alpha + ((1 - alpha) * pair.overlap) / union) ** slots)
        );
      });
    // With all rows, pairs outside the result are taken to be disjoint.
    const strangers =
      slots === 'all'
        ? this.survivors ** 2 / 2 ** design.bits
        : this.survivors * (nodes - 1) * agreement(profile, alpha, slots);
    this.comparisons =
      slots === 'all' ? strangers / 2 + this.rowCollisions : Math.max(strangers / 2, this.rowCollisions);
  }

  /** Over the sampled kinds of rows, on average over seeds. */
  recall(iterations: number): number {
    const { classes, query } = this.profile;
    let missed = 0;
    for (let at = 0; at < classes.length; at++) {
      const { share, choices } = classes[at];
      const found = recallAfter(iterations, this.chances[at]);
      missed += share * (choices > 1 ? emptyPlaces(found, choices, query.topK ?? 1) : 1 - found);
    }
    return 1 - missed;
  }

  worstRecall(iterations: number): number {
    return recallAfter(iterations, this.worstChance);
  }

  /** Whether the sample is likely to confirm the recall asked after so many iterations. */
  suffices(iterations: number, asked: number): boolean {
    const { observations } = this.profile;
    const recall = this.recall(iterations);
    const allFound = (1 - recall) * (observations + 1) < 0.5;
    return confirms({ recall: allFound ? 1 : recall, observations }, asked, this.worstRecall(iterations));
  }

  iterationsFor(asked: number): number {
    return fewest(ENDLESS, (iterations) => this.suffices(iterations, asked));
  }
}

function sum<Item>(items: readonly Item[], term: (item: Item) => number): number {
  return items.reduce((total, item) => total + term(item), 0);
}

/** The mean of (α + (1 − α)·J)^slots over all pairs: each slot agrees by sharing its dimension, or by luck. */
function agreement({ moments }: Profile, alpha: number, slots: number): number {
  let mean = 0;
  for (let shared = 0, ways = 1; shared <= slots; ways *= (slots - shared) / ++shared) {
    mean +=
      ways *
      alpha ** (slots - shared) *
      (1 - alpha) ** shared *
      moments[Math.min(shared, moments.length - 1)];
  }
  return mean;
}

/** Roughly the share of a top-k list that stays without a hit, when each place has several neighbours to fill it. */
function emptyPlaces(found: number, choices: number, topK: number): number {
  const short = 1 - choices * found;
  const variance = (choices * found * (1 - found)) / topK;
  return Math.min((1 - found) ** choices, (short + Math.sqrt(short ** 2 + variance)) / 2);
}
