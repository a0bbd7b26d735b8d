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
    const count = tokenizer.split(text);
    if (count === 0) {
      this.wordless++;
      return undefined;
    }
    const { bytes, spans } = tokenizer;
    for (let at = 0; at < 2 * count; at += 2) {
      if (spans[at + 1] - spans[at] > MAX_ID_BYTES) return `a token of the text ${ID_TOO_LONG}`;
    }
    const numbers = (this.numbers = grown(this.numbers, count));
    if (!tokenizer.byWord && tokenizer.size <= SHORT_BYTES) this.numberShortTokens(count);
    else edges.dimensionIds.internAll(bytes, { spans, numbers: numbers.fill(-1, 0, count) }, count);
    const seenIn = (this.seenIn = grown(this.seenIn, edges.dimensionIds.count));
    const owner = edges.nodeIds.internText(node);
    const stamp = ++this.texts;
    for (let token = 0; token < count; token++) {
      if (seenIn[numbers[token]] !== stamp) edges.add(owner, numbers[token]);
      seenIn[numbers[token]] = stamp;
    }
    return undefined;
  }

  private numberShortTokens(count: number): void {
    const { numbers, recent } = this;
    const { bytes, spans } = this.tokenizer;
    for (let token = 0; token < count; token++) {
      const start = spans[2 * token];
      const end = spans[2 * token + 1];
      let packed = 0;
      if (end - start <= SHORT_BYTES) for (let at = start; at < end; at++) packed = (packed << 8) | bytes[at];
      const slot = 2 * (Math.imul(packed, 0x9e3779b1) >>> (32 - SLOT_BITS));
      if (packed === 0 || recent[slot] !== packed) {
        recent[slot] = packed;
        recent[slot + 1] = this.edges.dimensionIds.intern(bytes, start, end);
      }
      numbers[token] = recent[slot + 1];
    }
  }
}
