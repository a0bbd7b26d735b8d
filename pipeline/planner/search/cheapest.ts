/** The cheapest filter that reaches the recall, by formula. */
import type { FilterShape } from '../../similarity/plan.js';
import { lsfSteps, secondsOf } from '../model/costs.js';
import { FilterModel } from '../model/filter-model.js';
import type { Profile } from '../model/profile.js';

export interface Choice {
  readonly model: FilterModel;
  readonly iterations: number;
  readonly seconds: number;
}

export function choiceOf(model: FilterModel, iterations: number): Choice {
  return { model, iterations, seconds: secondsOf(lsfSteps(model, iterations)) };
}

/** Within this factor of the least cost, a filter with fewer repetitions is preferred: its flags are shorter. */
const ABOUT_EQUAL = 1.01;

export function cheapest(
  profile: Profile,
  shapes: readonly FilterShape[],
  { recall, fold }: { readonly recall: number; readonly fold?: number },
): Choice {
  const modelOf = (shape: FilterShape) =>
    new FilterModel(profile, fold === undefined ? shape : { ...shape, fold });
  const complete = (model: FilterModel) => choiceOf(model, model.iterationsFor(recall));
  const choices = [complete(modelOf(shapes[0]))];
  let least = choices[0].seconds;
  for (const shape of shapes.slice(1)) {
    const model = modelOf(shape);
    // Most shapes are ruled out by one look at the iterations that they could afford. Only the pairs found
    // do not grow in step with those. On an empty graph they are free.
    const [none, one] = [0, 1].map((iterations) =>
      secondsOf({ ...lsfSteps(model, iterations), foundPair: 0 }),
    );
    const affordable = one > none ? Math.floor((ABOUT_EQUAL * least - none) / (one - none)) : 1;
    if (!(affordable >= 1 && model.suffices(affordable, recall))) continue;
    const choice = complete(model);
    choices.push(choice);
    least = Math.min(least, choice.seconds);
  }
  return choices
    .filter(({ seconds }) => seconds <= ABOUT_EQUAL * least)
    .reduce((best, choice) => (choice.model.design.bits < best.model.design.bits ? choice : best));
}
