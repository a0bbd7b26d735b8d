/** The memory that all threads of a join share, and this thread's instance of the kernel on it. */
import { InputError } from '../../schemas/errors.js';
import {
  addressSpaceLimit,
  type Exports,
  type KernelLayouts,
  kernelModule,
  optimizedParts,
  PAGE_BYTES,
} from './module.js';
import { Structs, STRUCTS_BYTES } from './structs.js';

const CACHE_LINE_BYTES = 64;
/** All that 32-bit WebAssembly addresses. */
export const WORKSPACE_BYTES = 2 ** 32;
/** Node takes this much address space for itself and its threads. */
const NODE_BYTES = 2 ** 31;
const LEAST_BYTES = 2 ** 27;
const GROWTH_BYTES = 2 ** 24;

/** Shared memory reserves all its addresses at once. Under a limit on those, the graph and the result need some too. */
function availableBytes(): number {
  return Math.min(WORKSPACE_BYTES, Math.max((addressSpaceLimit() - NODE_BYTES) / 3, LEAST_BYTES));
}

interface ArrayType<View> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
}

export class Workspace {
  readonly memory: WebAssembly.Memory;
  /** For each thread. Thread 0 is this one. */
  readonly structs: readonly Structs<KernelLayouts>[];
  readonly exports: Exports;
  /** The first page is left to the modules, which write their constants there as each thread starts. */
  private top = PAGE_BYTES;
  private untouchedFrom = 0;

  constructor(
    readonly threads = 1,
    readonly capacity = availableBytes(),
  ) {
    this.memory = new WebAssembly.Memory({
      initial: 1,
      maximum: Math.ceil(capacity / PAGE_BYTES),
      shared: true,
    });
    this.structs = Array.from(
      { length: threads },
      () => new Structs(kernelModule(), this.memory, this.bytes(STRUCTS_BYTES).byteOffset),
    );
    this.exports = this.structs[0].instantiate({}, optimizedParts()) as Exports;
  }

  get usedBytes(): number {
    return this.top;
  }

  get freeBytes(): number {
    return this.capacity - this.top;
  }

  /** A zeroed array on cache lines of its own. Pages that nobody writes cost no memory. */
  allocate<View>(type: ArrayType<View>, length: number): View {
    const start = this.top;
    const bytes = Math.ceil((length * type.BYTES_PER_ELEMENT) / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    if (bytes >= this.freeBytes) {
      throw new InputError(
        `this needs more than the kernel's ${Math.floor(this.capacity / 2 ** 20)} MiB at once: use fewer threads, a filter with fewer survivors, or a sample of the graph`,
      );
    }
    this.top += bytes;
    const missing = this.top - this.memory.buffer.byteLength;
    // Each growth interrupts every thread, so it takes a long step.
    if (missing > 0)
      this.memory.grow(Math.ceil(Math.min(missing + GROWTH_BYTES, missing + this.freeBytes) / PAGE_BYTES));
    const reused = Math.min(bytes, this.untouchedFrom - start);
    if (reused > 0) new Float64Array(this.memory.buffer, start, reused / 8).fill(0);
    this.untouchedFrom = Math.max(this.untouchedFrom, this.top);
    return new type(this.memory.buffer, start, length);
  }

  /** For an array that is read before it is written. Its pages would fault twice, and the second time stop every thread. */
  touched<View>(type: ArrayType<View>, length: number): View {
    const start = this.top;
    const view = this.allocate(type, length);
    new Uint8Array(this.memory.buffer, start, this.top - start).fill(0);
    return view;
  }

  ints(length: number): Int32Array {
    return this.allocate(Int32Array, length);
  }

  bytes(length: number): Uint8Array {
    return this.allocate(Uint8Array, length);
  }

  longs(length: number): BigUint64Array {
    return this.allocate(BigUint64Array, length);
  }

  /** A copy that the kernel can read. */
  share(values: ArrayLike<number>): Int32Array {
    const shared = this.ints(values.length);
    shared.set(values);
    return shared;
  }

  /** Returns a function that frees everything allocated from now on. */
  checkpoint(): () => void {
    const { top } = this;
    return () => (this.top = top);
  }

  /** Frees everything, and zeroes the structs. No loop may be running. */
  reset(): void {
    this.top = this.structs[this.threads - 1].start + STRUCTS_BYTES;
    new Uint8Array(this.memory.buffer).fill(0, PAGE_BYTES, this.top);
  }

  /** Sets fields of a struct for every thread. `scratch` is called for each, which gives it arrays of its own. */
  write<Name extends keyof KernelLayouts>(
    name: Name,
    common: Partial<KernelLayouts[Name]>,
    scratch?: () => Partial<KernelLayouts[Name]>,
  ): void {
    for (const structs of this.structs) structs.write(name, { ...common, ...scratch?.() });
  }
}
