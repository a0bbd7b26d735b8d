/** The host's side of the filters in assembly/: a set in, its buckets out. */
import { InputError } from '../../../schemas/errors.js';
import { Workspace } from '../../wasm/workspace.js';
import { hashText, mix } from '../ids/hash.js';
import { MAX_ROWS, type FilterSetting, type FilterShape, type Form, type Plan } from '../plan.js';

const FORM_CODES: Record<Form, number> = { dense: 0, systematic: 1, naive: 2 };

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

/** Folding makes dimensions that fall in one bin look the same to the filter. */
export function foldHash(hash: number, fold: number | undefined): number {
  return fold === undefined ? hash : mix(1 + (hash % fold));
}

/** How many buckets a set has in one iteration, on average. */
export function expectedBuckets({ bits, equations, rows }: FilterShape, size: number): number {
  return 2 ** (bits - equations * (rows === 'all' ? size : rows));
}

/** One systematic iteration without free bits: no pair can meet twice. */
export function hasOneBucketEach(setting: FilterSetting): boolean {
  return setting.form === 'systematic' && setting.iterations * expectedBuckets(setting, 1) === 1;
}

export function bindFilter(
  workspace: Workspace,
  { form, equations, bits, rows }: FilterShape,
  seed: number,
): void {
  workspace.bind({
    form: FORM_CODES[form],
    equations,
    bits,
    slots: rows === 'all' ? 0 : rows,
    filterSeed: seed,
  });
  workspace.bindEach(() => ({
    pivots: workspace.doubles(64),
    basis: workspace.doubles(64),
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
    bindFilter(this.workspace, setting, seed);
  }

  /** A bucket is its iteration × 2^32 + its key. */
  bucketsOf(dimensions: readonly string[], { first, end }: Iterations): number[] {
    const buckets: number[] = [];
    if (dimensions.length === 0) return buckets;
    this.load(dimensions);
    for (let iteration = first; iteration < end; iteration++) {
      const count = this.list(iteration);
      this.workspace.exports.toKeys(this.listed.byteOffset, count);
      const keys = Array.from({ length: count }, (_, at) => this.listed[2 * at]);
      for (const key of count > 1 ? new Set(keys) : keys) buckets.push(iteration * 2 ** 32 + key);
    }
    return buckets;
  }

  /** The paper's Iᵥ: the repetitions that the set survives in one iteration. */
  repetitionsOf(dimensions: readonly string[], iteration: number): number[] {
    this.load(dimensions);
    const length = this.list(iteration);
    return Array.from({ length }, (_, at) => this.listed[2 * at] + this.listed[2 * at + 1] * 2 ** 32);
  }

  private load(dimensions: readonly string[]): void {
    this.size = dimensions.length;
    if (this.size > this.hashes.length) this.hashes = this.workspace.ints(2 * this.size);
    for (const [at, id] of dimensions.entries())
      this.hashes[at] = foldHash(hashText(id, this.seed), this.setting.fold);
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
