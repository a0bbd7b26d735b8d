/**
 * Lets a module work on the host's own objects. Each gets a struct in the module's memory, with the fields that its
 * layout names. Numbers are copied in before a call and back after it, and a flag must be `readonly`.
 * An array moves into the memory, and its owner gets a view of it there. So whatever an owner has replaced, array or
 * object, must never be used again: its place is given away. A `readonly` array is only copied.
 */
import { Copier, type CopiedSlot } from './copier.js';
import { fixedMemory, PAGE_BYTES } from './module.js';
import { layoutsOf, writeNumber, type Layout } from './structs.js';

type Numbers = Uint8Array | Int32Array | Float64Array;

interface Owner {
  [field: string]: unknown;
  /** If set, no more of its field `cells` is copied, and the rest may then hold anything. */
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

interface Slot extends CopiedSlot {
  readonly owner: Owner;
  /** Where its value lies. */
  array?: Block;
  struct?: Struct;
}

type HostFunction = (owner: never, a: number, b: number, c: number, d: number) => unknown;

/** An argument of a call, and all that it leads to. */
export interface Root {
  readonly struct: Struct;
  copier: Copier | undefined;
}

/** Blocks lie on cache lines of their own, and an array's length just before it. */
const LINE_BYTES = 64;
const SPARE_BYTES = 2 ** 22;

class MemoryFull extends Error {}

export class Mirror {
  readonly memory: WebAssembly.Memory;
  /** Behind the last block. */
  freeBytes = 0;
  /** Whether it has once held far more. Its pages are never given back, so it is time for a new one. */
  isWasteful = false;
  private highestEnd = 0;
  private readonly layouts: Record<string, Layout>;
  private readonly view: DataView;
  private readonly roots: Root[] = [];
  private readonly owners = new Map<number, Owner>();

  constructor(module: WebAssembly.Module, bytes: number) {
    this.layouts = layoutsOf(module);
    this.memory = fixedMemory(bytes);
    this.view = new DataView(this.memory.buffer);
  }

  add(owner: object, type: string): Root {
    const root = { struct: this.structOf(owner as Owner, type), copier: undefined };
    this.roots.push(root);
    return root;
  }

  /** Before a call. Returns false if the memory is full. Every owner is still whole then, but no call may follow. */
  copyIn(root: Root): boolean {
    try {
      if (root.copier?.copyIn() !== true) this.walk(root);
      return true;
    } catch (error) {
      if (error instanceof MemoryFull) return false;
      throw error;
    }
  }

  /** After a call. */
  copyOut(root: Root): void {
    root.copier?.copyOut();
  }

  /**
   * Functions for the module to call, with a struct's address in place of its owner. If they read or change fields,
   * give the root of the calls that lead to them.
   */
  imports(functions: Record<string, HostFunction>, root?: Root): WebAssembly.ModuleImports {
    const entries = Object.entries(functions).map(([name, run]) => {
      const call = (address: number, a: number, b: number, c: number, d: number) => {
        if (root) this.copyOut(root);
        const result = run(this.owners.get(address >>> 0) as never, a, b, c, d);
        if (root && !this.copyIn(root)) throw new Error('a call of WebAssembly has outgrown its memory');
        return result;
      };
      return [name, call] as const;
    });
    return Object.fromEntries(entries);
  }

  /** Gives the owners arrays of their own again, so that the memory can be freed. It is of no more use then. */
  moveOut(): void {
    for (const slot of [...this.liveStructs()].flatMap(({ slots }) => slots)) {
      const array = slot.array && (slot.owner[slot.name] as Numbers);
      if (array?.buffer === this.memory.buffer) replace(slot, new (typeOf(array))(array.length));
    }
  }

  private walk(root: Root): void {
    const structs = new Set([root.struct]);
    for (const { slots } of structs) {
      for (const slot of slots) {
        this.write(slot);
        if (slot.struct) structs.add(slot.struct);
      }
    }
    const changing = [...structs].flatMap(({ slots }) => slots.filter(({ field }) => !field.isReadonly));
    root.copier = new Copier(changing, this.memory.buffer);
    this.owners.clear();
    for (const { start, owner } of this.liveStructs()) this.owners.set(start, owner);
    const blocks = this.liveBlocks();
    const { end } = blocks[blocks.length - 1];
    this.freeBytes = this.memory.buffer.byteLength - end;
    this.isWasteful =
      this.highestEnd > 2 * blocks.reduce((sum, block) => sum + block.end - block.start, SPARE_BYTES);
  }

  private write(slot: Slot): void {
    const { field, address } = slot;
    const value = slot.owner[slot.name];
    if (field.type === 'number') writeNumber(this.view, address, field, Number(value));
    else if (value === slot.value) return;
    else if (field.type === 'array') this.move(slot, value as Numbers);
    else {
      slot.struct = value === null ? undefined : this.structOf(value as Owner, field.type);
      slot.value = value;
      this.view.setUint32(address, slot.struct?.start ?? 0, true);
    }
  }

  private move(slot: Slot, array: Numbers): void {
    const { start } = (slot.array = this.allocate(array.byteLength));
    const moved = new (typeOf(array))(this.memory.buffer, start, array.length);
    this.view.setUint32(start - 4, array.length, true);
    this.view.setUint32(slot.address, start, true);
    if (slot.field.isReadonly) moved.set(array);
    else replace(slot, moved);
    slot.value = slot.owner[slot.name];
  }

  private structOf(owner: Owner, type: string): Struct {
    for (const struct of this.liveStructs())
      if (struct.owner === owner && struct.type === type) return struct;
    const { bytes, fields } = this.layouts[type];
    const { start, end } = this.allocate(bytes);
    const slots = Object.entries(fields).map(([name, field]) => ({
      owner,
      name,
      field,
      address: start + field.offset,
    }));
    return { owner, type, start, end, slots };
  }

  private liveStructs(): Set<Struct> {
    const structs = new Set(this.roots.map(({ struct }) => struct));
    for (const { slots } of structs) for (const { struct } of slots) if (struct) structs.add(struct);
    return structs;
  }

  /** Ascending. */
  private liveBlocks(): Block[] {
    return [...this.liveStructs()]
      .flatMap((struct) => [struct, ...struct.slots.flatMap(({ array }) => array ?? [])])
      .sort((a, b) => a.start - b.start);
  }

  /** In the first gap between the blocks that are in use. It is not zeroed. */
  private allocate(bytes: number): Block {
    const length = Math.ceil((bytes + 4) / LINE_BYTES) * LINE_BYTES;
    let start = PAGE_BYTES;
    for (const block of this.liveBlocks()) if (block.start < start + length) start = block.end;
    if (start + length > this.memory.buffer.byteLength) throw new MemoryFull();
    this.highestEnd = Math.max(this.highestEnd, start + length);
    return { start, end: start + length };
  }
}

const typeOf = (array: Numbers) => array.constructor as Int32ArrayConstructor;

function replace({ owner, name }: Slot, copy: Numbers): void {
  copy.set((owner[name] as Numbers).subarray(0, name === 'cells' ? owner.usedCells : undefined));
  owner[name] = copy;
  owner.moved?.();
}
