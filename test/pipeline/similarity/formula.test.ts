import { expect, test } from 'vitest';
import { keyFactor } from '../../../pipeline/similarity/formula.js';
import { measureOf, queryOf } from '../../../pipeline/similarity/query.js';
import { Threshold } from '../../../pipeline/similarity/threshold.js';
import { optionsOf, randomQuestion } from '../../support/questions.js';
import { seeded } from '../../support/random.js';

const ASYMMETRIES = [0.001, 0.1, 0.25, 0.3, 0.7, 0.75, 0.999];
const upTo = (last) => Array.from({ length: last }, (_, at) => at + 1);

test.each([1e-6, 0.99999, ...ASYMMETRIES])(
  'under an asymmetry of %d, equal sizes meet the threshold that is their share',
  (asymmetry) => {
    for (const tenths of upTo(10)) {
      const threshold = new Threshold({ measure: 'cosine', asymmetry, threshold: String(tenths / 10) });
      for (const unit of upTo(100)) {
        const meets = (overlap) => threshold.isMet(overlap, 10 * unit, 10 * unit);
        expect([meets(tenths * unit), meets(tenths * unit - 1)]).toEqual([true, false]);
      }
    }
  },
);

test.each(ASYMMETRIES)('under an asymmetry of %d, equal sets score 1', (asymmetry) => {
  const measure = measureOf({ measure: 'cosine', asymmetry });
  expect(new Set(upTo(1000).map((size) => measure.score(size, size, size)))).toEqual(new Set([1]));
});

test.each([0, 1, ...ASYMMETRIES])(
  "under an asymmetry of %d, a node's size neither makes nor breaks a tie",
  (asymmetry) => {
    const measure = measureOf({ measure: 'cosine', asymmetry });
    expect(measure.ranksAtAnySize).toBe(true);
    // With fourth powers among their sizes, many of these are equal on paper.
    const partners = upTo(500)
      .flatMap((size) => upTo(Math.min(size, 100)).map((overlap) => ({ overlap, size })))
      .sort((a, b) => measure.rankKey(a.overlap, 1, a.size) - measure.rankKey(b.overlap, 1, b.size));
    const stepsAt = (ownSize) => {
      const scores = partners.map(({ overlap, size }) => measure.score(overlap, ownSize, size));
      return scores.slice(1).map((score, at) => Math.sign(score - scores[at]));
    };
    const steps = stepsAt(1).join();
    for (const ownSize of [100, 101, 102, 103, 777, 50_000])
      expect(stepsAt(ownSize).join() === steps).toBe(true);
  },
);

test("a change of a node's size multiplies no key by more than its factor", () => {
  const random = seeded(1);
  for (let trial = 0; trial < 20_000; trial++) {
    const question = randomQuestion(random, { weighted: undefined, minOverlap: undefined });
    const measure = measureOf(queryOf(optionsOf({ ...question, asymmetry: question.asymmetry && 0.3 })));
    const [size, newSize, partnerSize] = upTo(3).map(() => 1 + random.skewed(60));
    const overlap = 1 + random.below(Math.min(size, newSize, partnerSize));
    const most = keyFactor(measure, size, newSize) * measure.rankKey(overlap, size, partnerSize);
    if (!(measure.rankKey(overlap, newSize, partnerSize) <= most))
      expect.fail(JSON.stringify({ question, size, newSize, partnerSize, overlap }));
  }
});
