/**
 * Lets a module work on the host's own objects. Each gets a struct in the module's memory, with the fields that its
 * layout names. Numbers are copied in before a call and back after it, and `readonly` fields, such as every flag, only once.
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
  readonly isDouble: boolean;
  /** What the struct holds. */
  value: unknown;
  array: Block | undefined;
  struct: Struct | undefined;
}

/** An argument of a call, and all that it leads to. */
export interface Root {
  readonly struct: Struct;
  /** Of the slots that may change. An object comes before what it leads to. */
  references: Slot[];
  numbers: Slot[];
  /** Whether those are still all. */
  isWalked: boolean;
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
    const root = {
      struct: this.structOf(owner as Owner, type),
      references: [],
      numbers: [],
      isWalked: false,
    };
    this.roots.push(root);
    return root;
  }

  ownerAt(address: number): unknown {
    return this.owners.get(address);
  }

  /** Before a call. Throws a RangeError if the memory is full, and every owner is then still whole. */
  copyIn(root: Root): void {
    const { references, numbers } = root;
    // Two loops, so that the compiler knows what each compares.
    for (let at = 0; at < references.length && root.isWalked; at++) {
      const slot = references[at];
      if (slot.owner[slot.name] !== slot.value) this.write(slot);
    }
    for (let at = 0; at < numbers.length && root.isWalked; at++) {
      const slot = numbers[at];
      if (slot.owner[slot.name] !== slot.value) this.writeNumber(slot);
    }
    if (!root.isWalked) this.walk(root);
  }

  /** After a call. */
  copyOut({ numbers }: Root): void {
    for (let at = 0; at < numbers.length; at++) {
      const slot = numbers[at];
      const value = slot.isDouble ? this.doubles[slot.address >> 3] : this.ints[slot.address >> 2];
      if (value !== slot.value) slot.owner[slot.name] = slot.value = value;
    }
  }

  private walk(root: Root): void {
    const structs = new Set([root.struct]);
    for (const { slots } of structs) {
      for (const slot of slots) {
        if (slot.owner[slot.name] !== slot.value) this.write(slot);
        if (slot.struct) structs.add(slot.struct);
      }
    }
    const slots = [...structs].flatMap(({ slots }) => slots.filter(({ field }) => !field.isReadonly));
    root.references = slots.filter(({ field }) => field.type !== 'number');
    root.numbers = slots.filter(({ field }) => field.type === 'number');
    root.isWalked = true;
    this.owners.clear();
    for (const { start, owner } of this.liveStructs()) this.owners.set(start, owner);
  }

  private write(slot: Slot): void {
    const value = slot.owner[slot.name];
    if (typeof value === 'boolean')
      new Uint8Array(this.memory.buffer)[slot.address] = Number((slot.value = value));
    else if (slot.field.type === 'number') this.writeNumber(slot);
    else if (slot.field.type === 'array') slot.value = this.move(slot, value as Numbers);
    else this.link(slot, value as Owner | null);
  }

  private writeNumber(slot: Slot): void {
    const value = (slot.value = slot.owner[slot.name]) as number;
    if (slot.isDouble) this.doubles[slot.address >> 3] = value;
    else this.ints[slot.address >> 2] = value;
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
    slot.value = owner;
    for (const root of this.roots) root.isWalked = false;
  }

  private structOf(owner: Owner, type: string): Struct {
    for (const struct of this.liveStructs())
      if (struct.owner === owner && struct.type === type) return struct;
    const { bytes, fields } = this.layouts[type];
    const { start, end } = this.allocate(bytes);
    const slots = Object.entries(fields).map(([name, field]) => {
      const address = start + field.offset;
      return {
        owner,
        name,
        field,
        address,
        isDouble: field.bytes === 8,
        value: undefined,
        array: undefined,
        struct: undefined,
      };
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
