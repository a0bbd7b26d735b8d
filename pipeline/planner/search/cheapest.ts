/** The cheapest filter that reaches the recall, by formula. */
import type { FilterShape } from '../../similarity/plan.js';
import { lsfSteps, secondsOf } from '../model/costs.js';
import { Prediction } from '../model/prediction.js';
import type { Profile } from '../model/profile.js';

export interface Choice {
  readonly prediction: Prediction;
  readonly iterations: number;
  readonly seconds: number;
}

export function choiceOf(prediction: Prediction, iterations: number): Choice {
  return { prediction, iterations, seconds: secondsOf(lsfSteps(prediction, iterations)) };
}

/** Within this factor of the least cost, a filter with fewer repetitions is preferred: its flags are shorter. */
const ABOUT_EQUAL = 1.01;

export function cheapest(
  profile: Profile,
  shapes: readonly FilterShape[],
  { recall, fold }: { readonly recall: number; readonly fold?: number },
): Choice {
  const predict = (shape: FilterShape) =>
    new Prediction(profile, fold === undefined ? shape : { ...shape, fold });
  const complete = (prediction: Prediction) => choiceOf(prediction, prediction.iterationsFor(recall));
  const choices = [complete(predict(shapes[0]))];
  let least = choices[0].seconds;
  for (const shape of shapes.slice(1)) {
    const prediction = predict(shape);
    // Most shapes are ruled out by one look at the iterations that they could afford. Only the pairs found
    // do not grow in step with those. On an empty graph they are free.
    const [none, one] = [0, 1].map((iterations) =>
      secondsOf({ ...lsfSteps(prediction, iterations), foundPair: 0 }),
    );
    const affordable = one > none ? Math.floor((ABOUT_EQUAL * least - none) / (one - none)) : 1;
    if (!(affordable >= 1 && prediction.suffices(affordable, recall))) continue;
    const choice = complete(prediction);
    choices.push(choice);
    least = Math.min(least, choice.seconds);
  }
  return choices
    .filter(({ seconds }) => seconds <= ABOUT_EQUAL * least)
    .reduce((best, choice) => (choice.prediction.design.bits < best.prediction.design.bits ? choice : best));
}
