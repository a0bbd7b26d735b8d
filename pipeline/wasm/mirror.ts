/**
 * Lets a module work on the host's own objects. Each gets a struct in the module's memory, with the fields that its
 * layout names. Numbers are copied in before a call and back after it, and `readonly` fields only once.
 * An array moves into the memory, and its owner gets a view of it there. So whatever an owner has replaced, array or
 * object, must never be used again: its place is given away.
 */
import { fixedMemory, PAGE_BYTES } from './module.js';
import { layoutsOf, type Field, type Layout } from './structs.js';

type Numbers = Uint8Array | Int32Array | Float64Array;

interface Owner {
  [field: string]: unknown;
  /** If set, no more of its `cells` need copying. */
  readonly usedCells?: number;
  /** Called when one of its arrays has moved. */
  moved?(): void;
}

interface Block {
  readonly start: number;
  readonly end: number;
}

interface Struct extends Block {
  readonly owner: Owner;
  readonly type: string;
  readonly slots: Slot[];
}

interface Slot {
  readonly owner: Owner;
  readonly name: string;
  readonly field: Field;
  readonly address: number;
  /** What the struct holds. */
  value: unknown;
  array: Block | undefined;
  struct: Struct | undefined;
}

/** An argument of a call, and all that it leads to. */
export interface Root {
  readonly struct: Struct;
  /** Those that may change, each before those that it leads to. Undefined once an object was replaced. */
  slots: Slot[] | undefined;
  numbers: Slot[];
}

/** Blocks lie on cache lines of their own, and an array's length just before it. */
const LINE_BYTES = 64;

export class Mirror {
  readonly memory: WebAssembly.Memory;
  /** The end of the last block. */
  top = PAGE_BYTES;
  private readonly layouts: Record<string, Layout>;
  private readonly ints: Int32Array;
  private readonly doubles: Float64Array;
  private readonly roots: Root[] = [];
  private readonly owners = new Map<number, Owner>();

  constructor(module: WebAssembly.Module, bytes: number) {
    this.layouts = layoutsOf(module);
    this.memory = fixedMemory(bytes);
    this.ints = new Int32Array(this.memory.buffer);
    this.doubles = new Float64Array(this.memory.buffer);
  }

  add(owner: object, type: string): Root {
    const root = { struct: this.structOf(owner as Owner, type), slots: undefined, numbers: [] };
    this.roots.push(root);
    return root;
  }

  ownerAt(address: number): unknown {
    return this.owners.get(address);
  }

  /** Before a call. Throws a RangeError if the memory is full, and every owner is then still whole. */
  copyIn(root: Root): void {
    const { slots = [] } = root;
    for (let at = 0; at < slots.length && root.slots !== undefined; at++) {
      const slot = slots[at];
      const value = slot.owner[slot.name];
      if (value !== slot.value) this.write(slot, value);
    }
    if (root.slots === undefined) this.walk(root);
  }

  /** After a call. */
  copyOut({ numbers }: Root): void {
    for (let at = 0; at < numbers.length; at++) {
      const slot = numbers[at];
      const value = slot.field.bytes === 8 ? this.doubles[slot.address >> 3] : this.ints[slot.address >> 2];
      if (value !== slot.value) slot.owner[slot.name] = slot.value = value;
    }
  }

  private walk(root: Root): void {
    const structs = new Set([root.struct]);
    for (const { slots } of structs) {
      for (const slot of slots) {
        const value = slot.owner[slot.name];
        if (value !== slot.value) this.write(slot, value);
        if (slot.struct) structs.add(slot.struct);
      }
    }
    root.slots = [...structs].flatMap(({ slots }) => slots.filter(({ field }) => !field.isReadonly));
    root.numbers = root.slots.filter(({ field }) => field.type === 'number');
    this.owners.clear();
    for (const { start, owner } of this.liveStructs()) this.owners.set(start, owner);
  }

  private write(slot: Slot, value: unknown): void {
    const { field, address } = slot;
    if (field.type === 'array') value = this.move(slot, value as Numbers);
    else if (field.type !== 'number') this.link(slot, value as Owner | null);
    else if (field.bytes === 8) this.doubles[address >> 3] = value as number;
    else if (field.bytes === 4) this.ints[address >> 2] = value as number;
    else new Uint8Array(this.memory.buffer)[address] = Number(value);
    slot.value = value;
  }

  /** Returns what the owner holds now. */
  private move(slot: Slot, array: Numbers): Numbers {
    const { owner, name } = slot;
    const { start } = (slot.array = this.allocate(array.byteLength));
    const view = new (array.constructor as Int32ArrayConstructor)(this.memory.buffer, start, array.length);
    view.set(array.subarray(0, name === 'cells' ? owner.usedCells : undefined));
    this.ints[(start >> 2) - 1] = array.length;
    this.ints[slot.address >> 2] = start;
    if (slot.field.isReadonly) return array;
    owner[name] = view;
    owner.moved?.();
    return view;
  }

  private link(slot: Slot, owner: Owner | null): void {
    slot.struct = owner === null ? undefined : this.structOf(owner, slot.field.type);
    this.ints[slot.address >> 2] = slot.struct?.start ?? 0;
    for (const root of this.roots) root.slots = undefined;
  }

  private structOf(owner: Owner, type: string): Struct {
    for (const struct of this.liveStructs())
      if (struct.owner === owner && struct.type === type) return struct;
    const { bytes, fields } = this.layouts[type];
    const { start, end } = this.allocate(bytes);
    const slots = Object.entries(fields).map(([name, field]) => {
      const address = start + field.offset;
      return { owner, name, field, address, value: undefined, array: undefined, struct: undefined };
    });
    return { owner, type, start, end, slots };
  }

  private liveStructs(): Set<Struct> {
    const structs = new Set(this.roots.map(({ struct }) => struct));
    for (const { slots } of structs) for (const { struct } of slots) if (struct) structs.add(struct);
    return structs;
  }

  /** In the first gap between the blocks that are in use. It is not zeroed. */
  private allocate(bytes: number): Block {
    const length = Math.ceil((bytes + 4) / LINE_BYTES) * LINE_BYTES;
    const blocks = [...this.liveStructs()]
      .flatMap((struct) => [struct, ...struct.slots.flatMap(({ array }) => array ?? [])])
      .sort((a, b) => a.start - b.start);
    let start = PAGE_BYTES;
    for (const block of blocks) if (block.start < start + length) start = block.end;
    if (start + length > this.memory.buffer.byteLength) throw new RangeError("the mirror's memory is full");
    this.top = Math.max(start + length, blocks.at(-1)?.end ?? 0);
    return { start, end: start + length };
  }
}
