import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareIds, sortByIds } from '../../../pipeline/similarity/ids/id-order.js';
import { IdTable } from '../../../pipeline/similarity/ids/id-table.js';

test('both orders of ids are the order of their UTF-8 bytes', () => {
  const id = fc.string({
    unit: fc.constantFrom('a', 'b', '0', '\0', 'é', '\uff5e', '😀'),
    minLength: 1,
    maxLength: 5,
  });
  fc.assert(
    fc.property(fc.uniqueArray(id, { maxLength: 300, size: 'max' }), (ids) => {
      const expected = ids.toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
      expect(ids.toSorted(compareIds)).toEqual(expected);
      const table = new IdTable();
      const indexes = Int32Array.from(ids, (text) => table.internText(text));
      sortByIds(indexes, table);
      expect(Array.from(indexes, (index) => ids[index])).toEqual(expected);
    }),
    { seed: 1, numRuns: 60 },
  );
});
