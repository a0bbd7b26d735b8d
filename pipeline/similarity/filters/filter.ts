/** The host's side of the filters in assembly/: a set in, its buckets out. */
import { InputError } from '../../../schemas/errors.js';
import { Workspace } from '../../wasm/workspace.js';
import { hashBytes, hashText, mix } from '../ids/hash.js';
import { type FilterSetting, type FilterShape, type Form, MAX_ROWS, type Plan } from '../plan.js';

const FORM_CODES: Record<Exclude<Form, 'subsets'>, number> = { dense: 0, systematic: 1, naive: 2 };

/** One node's buckets in one iteration. Past this, the filter is set wrongly. */
const MOST_BUCKETS = 2 ** 24;

/** The iterations `[first, end)`. */
export interface Iterations {
  readonly first: number;
  readonly end: number;
}

/** Rounds are counted from 1 and each has iterations of its own. Round 0 is a plan without rounds. */
export function iterationsOf({ filter, rounds = [] }: Plan, round: number): Iterations {
  if (round === 0) return { first: 0, end: filter?.iterations ?? 0 };
  const first = rounds.slice(0, round - 1).reduce((sum, count) => sum + count, 0);
  return { first, end: first + (rounds.at(round - 1) ?? 0) };
}

/** All that the filter sees of a dimension, from the UTF-8 bytes of its id. An Int32Array holds it. */
export function dimensionHash(
  bytes: Uint8Array,
  start: number,
  end: number,
  seed: number,
  fold: number | undefined,
): number {
  return foldHash(hashBytes(bytes, start, end, seed), fold);
}

/** Folding makes dimensions that fall in one bin look the same to the filter. */
function foldHash(hash: number, fold: number | undefined): number {
  return fold === undefined ? hash : mix(1 + (hash % fold));
}

/** How many buckets a set has in one iteration, on average. */
export function expectedBuckets({ bits, equations, rows }: FilterShape, size: number): number {
  return 2 ** (bits - equations * (rows === 'all' ? size : rows));
}

/** Systematic without free bits: a set has one bucket in each iteration. */
export function hasSoleRepetition(shape: FilterShape): boolean {
  return shape.form === 'systematic' && expectedBuckets(shape, 1) === 1;
}

/** No pair can share two buckets. */
export function hasOneBucketEach(setting: FilterSetting): boolean {
  return setting.iterations === 1 && hasSoleRepetition(setting);
}

export function setFilter(
  workspace: Workspace,
  { form, equations, bits, rows }: FilterShape,
  seed: number,
): void {
  if (form === 'subsets') throw new Error('the subsets form cannot filter a set on its own');
  const slots = rows === 'all' ? 0 : rows;
  workspace.write('filter', { form: FORM_CODES[form], equations, bits, slots, seed }, () => ({
    pivots: workspace.longs(64),
    basis: workspace.longs(64),
    slotSalts: workspace.ints(MAX_ROWS),
    slotMultipliers: workspace.ints(MAX_ROWS),
    minima: workspace.ints(MAX_ROWS),
  }));
}

/** Filters one set at a time. */
export class Filter {
  private readonly workspace = new Workspace();
  private hashes = this.workspace.ints(256);
  private size = 0;
  /** 64-bit words, as pairs of halves. */
  private listed = this.workspace.allocate(Uint32Array, 2 * 256);

  constructor(
    private readonly setting: FilterSetting,
    private readonly seed: number,
  ) {
    setFilter(this.workspace, setting, seed);
  }

  /** A bucket is its iteration × 2^32 + its key. */
  bucketsOf(dimensions: readonly string[], iterations: Iterations): number[] {
    const buckets: number[] = [];
    this.bucketsOfHashes(this.hashesOf(dimensions), iterations, (bucket) => buckets.push(bucket));
    return buckets;
  }

  /** The same from each dimension's `dimensionHash`, in any order. `out` gets each bucket once, and must not use this filter. */
  bucketsOfHashes(hashes: Int32Array, { first, end }: Iterations, out: (bucket: number) => void): void {
    if (hashes.length === 0) return;
    this.load(hashes);
    for (let iteration = first; iteration < end; iteration++) {
      const count = this.list(iteration);
      this.workspace.exports.toKeys(this.listed.byteOffset, count);
      const seen = count > 1 ? new Set<number>() : undefined;
      for (let at = 0; at < count; at++) {
        const key = this.listed[2 * at];
        if (seen?.has(key)) continue;
        seen?.add(key);
        out(iteration * 2 ** 32 + key);
      }
    }
  }

  /** The paper's Iᵥ: the repetitions that the set survives in one iteration. */
  repetitionsOf(dimensions: readonly string[], iteration: number): number[] {
    this.load(this.hashesOf(dimensions));
    const length = this.list(iteration);
    return Array.from({ length }, (_, at) => this.listed[2 * at] + this.listed[2 * at + 1] * 2 ** 32);
  }

  private hashesOf(dimensions: readonly string[]): Int32Array {
    return new Int32Array(dimensions.map((id) => foldHash(hashText(id, this.seed), this.setting.fold)));
  }

  private load(hashes: Int32Array): void {
    this.size = hashes.length;
    if (this.size > this.hashes.length) this.hashes = this.workspace.ints(2 * this.size);
    this.hashes.set(hashes);
  }

  private list(iteration: number): number {
    const { exports } = this.workspace;
    exports.startIteration(iteration);
    for (;;) {
      const room = this.listed.length / 2;
      const count = exports.listRepetitions(this.hashes.byteOffset, this.size, this.listed.byteOffset, room);
      if (count <= room) return count;
      if (count > MOST_BUCKETS) {
        throw new InputError(`a set of ${this.size} survives ${count} repetitions: use fewer, or more rows`);
      }
      this.listed = this.workspace.allocate(Uint32Array, 4 * count);
    }
  }
}
