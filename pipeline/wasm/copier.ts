import type { Field } from './structs.js';

/** A field of an object, and of its struct. */
export interface CopiedSlot {
  readonly owner: object;
  readonly name: string;
  readonly field: Field;
  readonly address: number;
  /** The array or object that it refers to. */
  value?: unknown;
}

type Copy = (owners: object[], values: unknown[], ints: Int32Array, doubles: Float64Array) => boolean;

/** By their text, so that all tasks share what the JIT compiler makes of them. */
const compiled = new Map<string, Copy>();

/**
 * Copies the numbers of a mirror's slots, around every call. Its code is written out field by field, since a loop would
 * look each name up anew, and that takes a tenth of a small change. The names are a module's own, and never a user's.
 */
export class Copier {
  private readonly owners: object[];
  /** For a number, its index in `ints` or `doubles`. Otherwise what the slot refers to. */
  private readonly values: unknown[];
  private readonly ints: Int32Array;
  private readonly doubles: Float64Array;
  private readonly toStructs: Copy;
  private readonly toOwners: Copy;

  constructor(slots: readonly CopiedSlot[], memory: ArrayBuffer) {
    this.owners = slots.map(({ owner }) => owner);
    this.values = slots.map(({ field, address, value }) =>
      field.type === 'number' ? address / field.bytes : value,
    );
    [this.ints, this.doubles] = [new Int32Array(memory), new Float64Array(memory)];
    let [writes, reads, areSame] = ['', '', 'true'];
    for (const [at, { name, field }] of slots.entries()) {
      const property = `owners[${at}].${name}`;
      const cell = `${field.bytes === 8 ? 'doubles' : 'ints'}[values[${at}]]`;
      if (field.type === 'number')
        [writes, reads] = [`${writes} ${cell} = ${property};`, `${reads} ${property} = ${cell};`];
      else areSame += ` && ${property} === values[${at}]`;
    }
    this.toStructs = compile(`${writes} return ${areSame};`);
    this.toOwners = compile(reads);
  }

  /** Returns whether every other slot still refers to what its owner has. */
  copyIn(): boolean {
    return this.toStructs(this.owners, this.values, this.ints, this.doubles);
  }

  copyOut(): void {
    this.toOwners(this.owners, this.values, this.ints, this.doubles);
  }
}

function compile(body: string): Copy {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const copy = compiled.get(body) ?? (new Function('owners', 'values', 'ints', 'doubles', body) as Copy);
  compiled.set(body, copy);
  return copy;
}
