import { OptionError } from '../../../schemas/errors.js';
import { ID_TOO_LONG } from '../../../schemas/ids.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import type { InputOptions } from '../../../schemas/options/files.js';
import { Tokenizer } from '../tokens.js';
import type { EdgeCollector } from './edge-collector.js';
import { grown } from './grow.js';

/** A token of up to four bytes fits in one number, and the dimension of each recent one is kept in the slot that it hashes to. */
const SHORT_BYTES = 4;
const SLOT_BITS = 16;

/** Adds an edge from a node to each distinct token of a text. */
export class TextEdges {
  /** Texts that had no word, and so gave no edge. */
  wordless = 0;
  private readonly tokenizer: Tokenizer;
  private texts = 0;
  /** By dimension: the last text that had it. */
  private seenIn = new Int32Array(0);
  private numbers = new Int32Array(0);
  /** A slot is a token's bytes, of which none is 0, and its dimension. */
  private readonly recent = new Int32Array(2 << SLOT_BITS);

  /** Undefined unless the options ask for tokens. */
  static under({ tokens, undirected }: InputOptions, edges: EdgeCollector): TextEdges | undefined {
    if (tokens === undefined) return undefined;
    if (undirected) throw new OptionError('undirected', 'does not go with tokens, which are no nodes');
    return new TextEdges(edges, tokens);
  }

  private constructor(
    private readonly edges: EdgeCollector,
    tokens: string,
  ) {
    this.tokenizer = new Tokenizer(tokens);
  }

  /** Adds all of the text's edges or none. Returns why not, if it cannot. */
  add(node: string, text: string): string | undefined {
    const { edges, tokenizer } = this;
    const { byWord, size } = tokenizer;
    const length = !byWord && size <= SHORT_BYTES ? (tokenizer.foldAscii(text) ?? 0) : 0;
    const count = length >= size ? this.numberShortTokens(length) : this.numberTokens(text);
    if (count < 0) return `a token of the text ${ID_TOO_LONG}`;
    if (count === 0) this.wordless++;
    else edges.addSet(edges.nodeIds.internText(node), this.numbers, this.dropRepeats(count));
    return undefined;
  }

  /** Fills `numbers`, and returns how many there are, or -1 if a token is too long. */
  private numberTokens(text: string): number {
    const count = this.tokenizer.split(text);
    const { bytes, spans } = this.tokenizer;
    for (let at = 0; at < 2 * count; at += 2) if (spans[at + 1] - spans[at] > MAX_ID_BYTES) return -1;
    const numbers = (this.numbers = grown(this.numbers, count)).fill(-1, 0, count);
    this.edges.dimensionIds.internAll(bytes, { spans, numbers }, count);
    return count;
  }

  /** The same for folded ASCII of this length, where each token follows from the one before. */
  private numberShortTokens(length: number): number {
    const { recent } = this;
    const { bytes, size } = this.tokenizer;
    const numbers = (this.numbers = grown(this.numbers, length));
    const mask = -1 >>> (32 - 8 * size);
    let packed = 0;
    for (let at = 0; at < size - 1; at++) packed = (packed << 8) | bytes[at];
    for (let token = 0; token + size <= length; token++) {
      packed = ((packed << 8) | bytes[token + size - 1]) & mask;
      const slot = 2 * (Math.imul(packed, 0x9e3779b1) >>> (32 - SLOT_BITS));
      if (recent[slot] !== packed) {
        recent[slot] = packed;
        recent[slot + 1] = this.edges.dimensionIds.intern(bytes, token, token + size);
      }
      numbers[token] = recent[slot + 1];
    }
    return length - size + 1;
  }

  /** Returns how many of `numbers` are left. */
  private dropRepeats(count: number): number {
    const { numbers } = this;
    const seenIn = (this.seenIn = grown(this.seenIn, this.edges.dimensionIds.count));
    const stamp = ++this.texts;
    let kept = 0;
    for (let token = 0; token < count; token++) {
      const dimension = (numbers[kept] = numbers[token]);
      kept = (kept + ((seenIn[dimension] - stamp) >>> 31)) | 0;
      seenIn[dimension] = stamp;
    }
    return kept;
  }
}
