/** Text as a set of N-grams. The text is first made NFKC, lower case, and its words joined by one space. */

const SPACE = 0x20;
const BETWEEN_WORDS = /[^\p{L}\p{M}\p{N}]+/gu;

/** An ASCII letter or digit in lower case, and a space for what lies between words. */
const FOLDED = Uint8Array.from({ length: 0x80 }, (_, code) => {
  const character = String.fromCharCode(code).toLowerCase();
  return /[a-z\d]/.test(character) ? character.charCodeAt(0) : SPACE;
});

/** Holds the tokens of one text at a time, as spans of UTF-8, and so makes no strings. */
export class Tokenizer {
  /** Token `i` is `bytes[spans[2i] .. spans[2i + 1])`. A token that recurs in the text recurs here. */
  bytes = Buffer.allocUnsafe(1024);
  spans = new Int32Array(2 * 1024);
  readonly byWord: boolean;
  readonly size: number;

  /** `tokens` is `char:N` or `word:N`, as the option's schema has checked. */
  constructor(tokens: string) {
    this.byWord = tokens.startsWith('word');
    this.size = Number(tokens.slice('word:'.length));
  }

  /** Returns the number of tokens: one for a text shorter than N, and none for a text without words. */
  split(text: string): number {
    const length = this.foldAscii(text) ?? this.fold(text);
    const { bytes, spans, byWord, size } = this;
    let units = 0;
    for (let at = 0; at < length; at++) {
      const startsUnit = byWord ? at === 0 || bytes[at - 1] === SPACE : (bytes[at] & 0xc0) !== 0x80;
      if (startsUnit) spans[2 * units++] = at;
    }
    const count = units === 0 ? 0 : Math.max(units - size + 1, 1);
    for (let token = 0; token < count; token++) {
      spans[2 * token + 1] = token + size < units ? spans[2 * (token + size)] - Number(byWord) : length;
    }
    return count;
  }

  /** The distinct tokens, in order of first sight. */
  tokensOf(text: string): string[] {
    const tokens = Array.from({ length: this.split(text) }, (_, token) =>
      this.bytes.toString('utf8', this.spans[2 * token], this.spans[2 * token + 1]),
    );
    return [...new Set(tokens)];
  }

  /** Returns the length of the folded text, unless the text is not ASCII. */
  foldAscii(text: string): number | undefined {
    this.reserve(text.length);
    const { bytes } = this;
    let length = 0;
    let codes = 0;
    // No branch, since words end where none could be predicted. A space is kept only after a word.
    for (let at = 0, wasInWord = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      const folded = FOLDED[code & 0x7f];
      const isInWord = (SPACE - folded) >>> 31;
      codes |= code;
      bytes[length] = folded;
      length = (length + (isInWord | wasInWord)) | 0;
      wasInWord = isInWord;
    }
    if (codes >= 0x80) return undefined;
    return length > 0 && bytes[length - 1] === SPACE ? length - 1 : length;
  }

  private fold(text: string): number {
    const folded = text.normalize('NFKC').toLowerCase().replace(BETWEEN_WORDS, ' ').trim();
    this.reserve(3 * folded.length);
    return this.bytes.write(folded);
  }

  private reserve(length: number): void {
    if (length <= this.bytes.length) return;
    this.bytes = Buffer.allocUnsafe(2 * length);
    this.spans = new Int32Array(4 * length);
  }
}
