import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Ranking } from '../../../../pipeline/engine/incremental/ranking.js';
import { Threshold } from '../../../../pipeline/similarity/threshold.js';

describe.each(['cosine', 'jaccard'])('lists under %s', (measure) => {
  const ranking = new Ranking(new Threshold({ measure }));
  const size = fc.integer({ min: 2, max: 4 });
  const entry = fc.record({
    neighbor: fc.nat(30).map(String),
    overlap: fc.integer({ min: 1, max: 2 }),
    size,
    neighborSize: size,
  });
  const list = fc
    .uniqueArray(entry, { selector: ({ neighbor }) => neighbor, maxLength: 25, size: 'max' })
    .map((entries) => entries.sort((a, b) => ranking.compare(a, b)));
  const rowsOf = (entries) => entries.map((one) => ranking.scored(one));

  it('are rebuilt from their difference, which names no row that stays', () => {
    const property = fc.property(list, list, (before, after) => {
      const change = ranking.difference(before, after);
      expect(rowsOf(ranking.changed(before, change))).toEqual(rowsOf(after));
      for (const row of rowsOf(change.entered)) expect(rowsOf(before)).not.toContainEqual(row);
      for (const { neighbor } of after) expect(change.dropped).not.toContain(neighbor);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
