/** The memory that all threads of a join share, and this thread's instance of the kernel on it. */
import { InputError } from '../../schemas/errors.js';
import {
  applyBindings,
  instantiate,
  kernelModule,
  PAGE_BYTES,
  type Bindings,
  type Exports,
} from './module.js';

const CACHE_LINE_BYTES = 64;
/** All that 32-bit WebAssembly addresses. */
export const WORKSPACE_BYTES = 2 ** 32;

export type Values = Record<string, number | boolean | ArrayBufferView>;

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
  readonly exports: Exports = instantiate(kernelModule(), this.memory);
  /** What each thread's globals hold. Thread 0 is this one. */
  readonly bindings: Bindings[];
  /** The first page is left to the module, which would write any constants there as each thread starts. */
  private top = PAGE_BYTES;
  private untouchedFrom = 0;

  constructor(readonly threads = 1) {
    this.bindings = Array.from({ length: threads }, () => ({}));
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

  /** Also stands for an array of 64-bit words that only the kernel reads. */
  doubles(length: number): Float64Array {
    return this.allocate(Float64Array, length);
  }

  /** Returns a function that frees everything allocated from now on. */
  checkpoint(): () => void {
    const { top } = this;
    return () => (this.top = top);
  }

  /** Sets globals for every thread. */
  bind(values: Values): void {
    this.bindEach(() => values);
  }

  /** Sets globals with a fresh call for each thread, which gives each its own scratch arrays. */
  bindEach(valuesForThread: () => Values): void {
    for (const [thread, bindings] of this.bindings.entries()) {
      const added: Bindings = {};
      for (const [name, value] of Object.entries(valuesForThread())) {
        added[name] = typeof value === 'object' ? value.byteOffset : Number(value);
      }
      Object.assign(bindings, added);
      if (thread === 0) applyBindings(this.exports, added);
    }
  }
}
