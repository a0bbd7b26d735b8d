/** The memory that all threads of a join share, and this thread's instance of the kernel on it. */
import { InputError } from '../../schemas/errors.js';
import { type Exports, type KernelLayouts, kernelModule, PAGE_BYTES } from './module.js';
import { Structs, STRUCTS_BYTES } from './structs.js';

const CACHE_LINE_BYTES = 64;
/** All that 32-bit WebAssembly addresses. */
export const WORKSPACE_BYTES = 2 ** 32;

interface ArrayType<View> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
}

export class Workspace {
  readonly memory = new WebAssembly.Memory({
    initial: 1,
    maximum: WORKSPACE_BYTES / PAGE_BYTES,
    shared: true,
  });
  /** For each thread. Thread 0 is this one. */
  readonly structs: readonly Structs<KernelLayouts>[];
  readonly exports: Exports;
  /** The first page is left to the module, which would write any constants there as each thread starts. */
  private top = PAGE_BYTES;
  private untouchedFrom = 0;

  constructor(readonly threads = 1) {
    this.structs = Array.from(
      { length: threads },
      () => new Structs(kernelModule(), this.memory, this.bytes(STRUCTS_BYTES).byteOffset),
    );
    this.exports = this.structs[0].instantiate() as Exports;
  }

  get usedBytes(): number {
    return this.top;
  }

  get freeBytes(): number {
    return WORKSPACE_BYTES - this.top;
  }

  /** A zeroed array on cache lines of its own. Pages that nobody writes cost no memory. */
  allocate<View>(type: ArrayType<View>, length: number): View {
    const start = this.top;
    const bytes = Math.ceil((length * type.BYTES_PER_ELEMENT) / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    if (bytes >= this.freeBytes) {
      throw new InputError(
        "this join needs more than the kernel's 4 GiB: use fewer threads, a filter with fewer survivors, or Kafka",
      );
    }
    this.top += bytes;
    const missing = this.top - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    const reused = Math.min(bytes, this.untouchedFrom - start);
    if (reused > 0) new Float64Array(this.memory.buffer, start, reused / 8).fill(0);
    this.untouchedFrom = Math.max(this.untouchedFrom, this.top);
    return new type(this.memory.buffer, start, length);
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

  /** Sets fields of a struct for every thread. `scratch` is called for each, which gives it arrays of its own. */
  write<Name extends keyof KernelLayouts>(
    name: Name,
    common: Partial<KernelLayouts[Name]>,
    scratch?: () => Partial<KernelLayouts[Name]>,
  ): void {
    for (const structs of this.structs) structs.write(name, { ...common, ...scratch?.() });
  }
}
