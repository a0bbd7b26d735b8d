/** The filters that the options leave to choose from. */
import { OptionError } from '../../../schemas/errors.js';
import type { SearchOptions } from '../../options.js';
import { KEY_BITS, MOST_TEST_BITS } from '../../similarity/filters/subsets.js';
import { MAX_BITS, MAX_ROWS, type FilterSetting, type FilterShape } from '../../similarity/plan.js';

const ROWS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24];
const EQUATIONS = [32, 24, 20, 16, 13, 10, 8, 6, 5, 4, 3, 2, 1];
const FREE_BITS = [0, 1, 2, 3, 4, 6, 8];
/** A set has 2 to the power of its free bits in buckets. */
const MOST_FREE_BITS = 24;
/** Disjoint sets meet with chance 2^(L − 2wr). A filter that leaves much to such luck is brute force in disguise. */
const LEAST_SELECTIVE_BITS = { dense: 13, systematic: 13, naive: 8 };
/** Naive-Filter tries every repetition. */
const MOST_NAIVE_BITS = 20;
/** Under `rows: 'all'` the smallest sets survive half of all repetitions, so k stays modest unless the graph says otherwise. */
const ALL_ROWS_BITS = [10, 4, 6, 8, 12, 14, 16, 18, 20];

const FILTER_OPTIONS = ['form', 'alpha', 'repetitions', 'rows', 'iterations', 'fold'] as const;

export type ByHand = Pick<SearchOptions, (typeof FILTER_OPTIONS)[number]>;

/** The first filter option that was set by hand. */
export function optionByHand(options: ByHand): string | undefined {
  return FILTER_OPTIONS.find((name) => options[name] !== undefined);
}

/** Whether the shapes depend on the sizes of the sets. */
export function needsMeanSize({ alpha = 0, rows }: ByHand): boolean {
  return alpha > 0.5 && rows === undefined;
}

/** Never empty: it throws if the options rule out every shape. Fewer free bits come first. */
export function shapesAllowed(options: ByHand, meanSize: number): FilterShape[] {
  const { form, alpha } = options;
  if (form === 'subsets') {
    throw new OptionError(
      'form',
      'subsets depends on which dimensions of the whole graph are hot, so only join can use it',
    );
  }
  const rows = alpha !== undefined && alpha > 0.5 ? subsampledRows(options, alpha, meanSize) : options.rows;
  const { equations, bits } = exponentsOf(options);
  if (form === 'naive' && (bits ?? 0) > MOST_NAIVE_BITS) {
    throw new OptionError(
      'repetitions',
      `must be at most ${2 ** MOST_NAIVE_BITS} in the naive form, which tries them all`,
    );
  }
  if (rows === 'all') {
    if (form === 'systematic')
      throw new OptionError('rows', 'must be a number in the systematic form: all needs dense or naive');
    const shape = { form: form ?? 'dense', equations: equations ?? 1, rows };
    return (bits === undefined ? ALL_ROWS_BITS : [bits]).map((bits) => ({ ...shape, bits }));
  }
  const given = { rows, equations, bits };
  const systematic = (form ?? 'systematic') === 'systematic' ? subsampledShapes('systematic', given) : [];
  if (systematic.length > 0) return systematic;
  const fixedBits = (equations ?? 1) * (rows ?? 1);
  if (form === 'systematic' && fixedBits > (bits ?? MAX_BITS)) {
    const needs = `systematic needs at least (1/alpha)^rows = 2^${fixedBits} repetitions, and has 2^${bits ?? MAX_BITS}`;
    throw new OptionError(
      'form',
      `${needs}: use fewer rows, a larger alpha, more repetitions or the dense form`,
    );
  }
  const shapes = subsampledShapes(form ?? 'dense', given);
  if (shapes.length > 0) return shapes;
  throw new OptionError(
    'repetitions',
    `gives each set over 2^${MOST_FREE_BITS} buckets: use fewer, more rows or a smaller alpha`,
  );
}

function exponentsOf({ alpha, repetitions }: ByHand) {
  return {
    equations: alpha === undefined ? undefined : Math.max(1, Math.round(-Math.log2(alpha))),
    bits: repetitions === undefined ? undefined : (repetitions - 1).toString(2).replace(/^0/, '').length,
  };
}

/** What the options settle of a filter of the subsets form. It throws if one has no meaning there. */
export function subsetShapeByHand(options: ByHand) {
  const { alpha = 0.5, rows, fold } = options;
  const { equations, bits } = exponentsOf(options);
  if (fold !== undefined) throw new OptionError('fold', 'cannot be used with the subsets form');
  if (rows === 'all') throw new OptionError('rows', 'must be a number in the subsets form');
  if (alpha > 0.5 || (equations ?? 0) > MOST_TEST_BITS)
    throw new OptionError('alpha', `must be from 2^-${MOST_TEST_BITS} to 0.5 in the subsets form`);
  if ((bits ?? 0) > KEY_BITS)
    throw new OptionError('repetitions', `must be at most 2^${KEY_BITS} in the subsets form`);
  return { rows, equations, bits };
}

/** The options that give exactly this filter, whatever the graph. */
export function optionsOf({ form, equations, bits, rows, iterations, fold }: FilterSetting) {
  return { form, alpha: 2 ** -equations, repetitions: 2 ** bits, rows, iterations, fold };
}

/** An α above ½ is imitated with α = ½ on fewer rows: α^d̄ = (½)^d*. */
function subsampledRows({ rows }: ByHand, alpha: number, meanSize: number): number {
  if (rows === 'all')
    throw new OptionError('alpha', 'must be at most 0.5 with all rows, since a larger one subsamples them');
  const count = rows ?? Math.max(1, Math.round(-meanSize * Math.log2(alpha)));
  if (count <= MAX_ROWS) return count;
  throw new OptionError(
    'alpha',
    `${alpha} means ${count} rows for sets of this size, and ${MAX_ROWS} is the most: raise it`,
  );
}

function subsampledShapes(
  form: keyof typeof LEAST_SELECTIVE_BITS,
  given: { rows?: number; equations?: number; bits?: number },
): FilterShape[] {
  const mostBits = given.bits ?? (form === 'naive' ? MOST_NAIVE_BITS : MAX_BITS);
  const shapes: FilterShape[] = [];
  for (const free of FREE_BITS) {
    for (const rows of given.rows === undefined ? ROWS : [given.rows]) {
      const widest = Math.max(1, Math.floor((mostBits - free) / rows));
      const searched = given.bits === undefined ? EQUATIONS.filter((count) => count < widest) : [];
      for (const equations of given.equations === undefined ? [widest, ...searched] : [given.equations]) {
        const bits = given.bits ?? Math.min(equations * rows + free, mostBits);
        const freeBits = bits - equations * rows;
        if (freeBits > MOST_FREE_BITS || (freeBits < 0 && form === 'systematic')) continue;
        shapes.push({ form, equations, bits, rows });
      }
    }
  }
  const selective = shapes.filter(
    ({ equations, bits, rows }) => 2 * equations * Number(rows) - bits >= LEAST_SELECTIVE_BITS[form],
  );
  return selective.length > 0 ? selective : shapes;
}
