import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Tokenizer } from '../../../pipeline/similarity/tokens.js';

test.each([
  ['char:3', ' A-b,  C! ', ['a b', ' b ', 'b c']],
  ['char:3', 'Ab', ['ab']],
  ['char:2', 'Ｅ\u0301𠮷ﬁ', ['é𠮷', '𠮷f', 'fi']],
  ['word:2', 'to_be, TO be', ['to be', 'be to']],
  ['word:3', 'हिन्दी text', ['हिन्दी text']],
  ['word:1', ' ?! ', []],
])('%s of %j', (tokens, text, expected) => {
  expect(new Tokenizer(tokens).tokensOf(text)).toEqual(expected);
});

test('the tokens are those of the definition', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'aB7 _-\n', 'abc '.repeat(200), ...'Éİß①\u0301😀𠮷\ud800'),
  });
  fc.assert(
    fc.property(
      fc.constantFrom('char', 'word'),
      fc.integer({ min: 1, max: 5 }),
      fc.array(text),
      (kind, size, texts) => {
        const tokenizer = new Tokenizer(`${kind}:${size}`);
        for (const each of texts) {
          const words =
            each
              .normalize('NFKC')
              .toLowerCase()
              .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
          const units = kind === 'word' ? words : [...words.join(' ')];
          const starts = units.slice(0, Math.max(units.length - size + 1, 1));
          const grams = starts.map((_, at) => units.slice(at, at + size).join(kind === 'word' ? ' ' : ''));
          expect(tokenizer.tokensOf(each)).toEqual([...new Set(grams)]);
        }
      },
    ),
    { seed: 1, numRuns: 150 },
  );
});
