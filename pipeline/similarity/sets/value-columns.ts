/** The numbers that an edge may carry beside its ids, each read from a column that an option names. */
import { InputError } from '../../../schemas/errors.js';
import type { InputOptions } from '../../../schemas/options/files.js';
import { parseTime } from '../../../schemas/times.js';
import { parseWeight } from '../../../schemas/weights.js';
import type { EdgeValues } from './columns.js';

export interface ValueKind {
  /** The array that holds it. */
  readonly name: keyof EdgeValues;
  /** What messages call it. */
  readonly noun: string;
  readonly option: 'timeColumn' | 'weightColumn';
  readonly flag: string;
  /** Makes the parser for one graph. That throws an InputError whose message follows the noun. */
  parser(): (value: unknown) => number;
  /** The value of an edge that is given twice. */
  merge(one: number, other: number): number;
  /** The value that `merge` starts from. */
  readonly neutral: number;
}

export const VALUE_KINDS: readonly ValueKind[] = [
  {
    name: 'times',
    noun: 'time',
    option: 'timeColumn',
    flag: '--time-column',
    parser() {
      const now = Date.now();
      return (value) => parseTime(value, now);
    },
    merge: Math.max,
    neutral: -Infinity,
  },
  {
    name: 'weights',
    noun: 'weight',
    option: 'weightColumn',
    flag: '--weight-column',
    parser: () => parseWeight,
    merge: (one, other) => one + other,
    neutral: 0,
  },
];

export interface ValueColumn extends ValueKind {
  /** A name, or a number from 1. */
  readonly column: string | number;
}

/** The values that the options ask for, and those of the row at hand. */
export class RowValues {
  readonly columns: readonly ValueColumn[];
  /** One for each of `columns`. */
  readonly current: Float64Array;
  /** Whether the row at hand has the weight 0, and so is no edge. */
  weightless = false;
  private readonly parsers: readonly ((value: unknown) => number)[];

  constructor(options: InputOptions = {}) {
    this.columns = VALUE_KINDS.flatMap((kind) => {
      const column = options[kind.option];
      return column === undefined ? [] : [{ ...kind, column }];
    });
    this.current = new Float64Array(this.columns.length);
    this.parsers = this.columns.map((kind) => kind.parser());
  }

  /** Takes a row's values, where `fieldOf(i)` is its field for `columns[i]`. Returns why not, if it cannot. */
  read(fieldOf: (index: number) => unknown): string | undefined {
    for (let index = 0; index < this.parsers.length; index++) {
      const field = fieldOf(index) ?? '';
      if (field === '') return `the ${this.columns[index].noun} is missing`;
      try {
        this.current[index] = this.parsers[index](field);
        if (this.columns[index].name === 'weights') this.weightless = this.current[index] === 0;
      } catch (error) {
        if (error instanceof InputError) return `the ${this.columns[index].noun} ${error.message}`;
        throw error;
      }
    }
    return undefined;
  }
}
