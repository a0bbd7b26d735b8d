/**
 * The paper's graph with extreme skew. Each node takes half of its d dimensions from γ·d hot ones
 * and the other half from the rest of N. In a matching graph, node 2i + 1 copies part of node 2i.
 */
import { parseThreshold } from '../../../schemas/decimal.js';
import { InputError } from '../../../schemas/errors.js';
import { mix } from '../ids/hash.js';

export interface GraphShape {
  readonly kind: 'skewed' | 'matching';
  readonly nodes: number;
  readonly degree?: number;
  readonly gamma?: number;
  /** A decimal in (0, 1]. Partners share exactly ⌈similarity × degree⌉ dimensions. */
  readonly similarity?: string;
  readonly seed?: number;
}

/** Node `i`'s dimensions, for each `i` in turn, hot ones first. The array is reused. */
export function* generateSets(shape: GraphShape): Generator<Int32Array> {
  const { kind, nodes, degree = 20, gamma = 10, similarity = '0.5', seed = 0 } = shape;
  const hotDimensions = Math.round(gamma * degree);
  // A graph too small to have enough rare dimensions gets as many as there are hot ones, twice over.
  const rareDimensions = nodes - hotDimensions > degree ? nodes - hotDimensions : 2 * hotDimensions;
  const hot = Math.floor(degree / 2);
  const shared = kind === 'matching' ? sharedCount(similarity, degree) : 0;
  const sampler = new DistinctSampler(2 * degree, seed);
  const set = new Int32Array(degree);
  for (let node = 0; node < nodes; node++) {
    // A partner keeps the first of each half. The rest avoid both sets, so the overlap is exact.
    const kept = node % 2 === 1 ? shared : 0;
    if (kept === 0) sampler.forget();
    for (let at = Math.floor(kept / 2); at < hot; at++) set[at] = sampler.draw(0, hotDimensions);
    for (let at = hot + Math.ceil(kept / 2); at < degree; at++)
      set[at] = sampler.draw(hotDimensions, rareDimensions);
    yield set;
  }
}

/** The same graph as `[node, dimension]` pairs. */
export function* generateEdges(shape: GraphShape): Generator<[number, number]> {
  let node = 0;
  for (const set of generateSets(shape)) {
    for (const dimension of set) yield [node, dimension];
    node++;
  }
}

function sharedCount(similarity: string, degree: number): number {
  const fraction = parseThreshold(similarity);
  if (!fraction) throw new InputError(`the similarity must be in (0, 1], not ${similarity}`);
  const { numerator, denominator } = fraction;
  return Number((numerator * BigInt(degree) + denominator - 1n) / denominator);
}

/** Draws without replacement, until told to forget. The generator is sfc32, whose period outlasts any graph. */
class DistinctSampler {
  private readonly state: Int32Array;
  /** Open addressing: a value + 1, or 0. */
  private readonly drawn: Int32Array;

  constructor(mostDraws: number, seed: number) {
    this.state = Int32Array.of(mix(seed), mix(seed + 0x9e3779b9), mix(~seed), 1);
    for (let round = 0; round < 12; round++) this.next();
    this.drawn = new Int32Array(2 ** Math.ceil(Math.log2(2 * mostDraws)));
  }

  forget(): void {
    this.drawn.fill(0);
  }

  draw(first: number, count: number): number {
    const { drawn } = this;
    const mask = drawn.length - 1;
    while (true) {
      const value = first + Math.floor((this.next() / 2 ** 32) * count);
      let slot = mix(value) & mask;
      while (drawn[slot] !== 0 && drawn[slot] !== value + 1) slot = (slot + 1) & mask;
      if (drawn[slot] !== 0) continue;
      drawn[slot] = value + 1;
      return value;
    }
  }

  private next(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result >>> 0;
  }
}
