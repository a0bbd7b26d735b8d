import { InputError } from '../../../schemas/errors.js';
import { mix } from './hash.js';
import { DIRECT_LIMIT, keyOf, sameBytes, viewOf } from './id-keys.js';
import type { IdList } from './id-list.js';

/** V8 counts even unwritten pages, and collects garbage for them, so the direct table grows in steps. */
const DIRECT_SIZES = [2 ** 16, 2 ** 20];
const FEW_BYTES = 64;
const MAX_BYTES = 2 ** 32 - 1;

/** Id `i` is the bytes `[spans[2i], spans[2i + 1])` of some source. */
export interface IdSpans {
  readonly spans: Int32Array;
  /** The number that it spells without a leading zero, where that is known already; else -1. */
  readonly numbers: Int32Array;
}

/** Numbers ids in order of first sight. Flat arrays, because a Map stops at 2^24 entries. */
export class IdTable implements IdList {
  count = 0;
  bytes = Buffer.allocUnsafe(1024);
  offsets = new Uint32Array(256);
  /** Index + 1 by an id's value, or 0. Pages that are never written take no memory. */
  private direct = new Int32Array(0);
  /** Open addressing for all other ids. A slot is a key and an index + 1; 0 marks it free. */
  private slots = new Int32Array(2 * 512);
  private hashed = 0;
  private view = viewOf(this.bytes);
  private scratch = Buffer.allocUnsafe(256);
  /** The bytes last interned from, since a view costs more to make than an id to look up. */
  private source: Uint8Array = this.scratch;
  private sourceView = viewOf(this.scratch);
  private keys = new Int32Array(0);
  private places = this.keys;
  private guesses = this.keys;

  private readonly hashesNumbers: boolean;

  /**
   * `fullest` is the share of its slots that it may fill. A table that lives long trades some speed for memory.
   * With `hashesNumbers` it does without the 64 MB that scattered numbers can fill, and without `internAll`.
   */
  constructor(
    private readonly fullest = 0.5,
    { hashesNumbers = false } = {},
  ) {
    this.hashesNumbers = hashesNumbers;
  }

  intern(bytes: Uint8Array, start: number, end: number): number {
    const source = this.viewOn(bytes);
    return this.internKey(this.keyOf(source, start, end), source, start, end);
  }

  internText(text: string): number {
    const length = this.toScratch(text);
    return this.intern(this.scratch, 0, length);
  }

  internFrom({ bytes, offsets }: IdList, index: number): number {
    return this.intern(bytes, offsets[index], offsets[index + 1]);
  }

  /** The id's number, or -1. */
  findText(text: string): number {
    const length = this.toScratch(text);
    const source = this.viewOn(this.scratch);
    const key = this.keyOf(source, 0, length);
    if (key >= 0) return key < this.direct.length ? this.direct[key] - 1 : -1;
    return this.slots[this.slotOf(key, source, 0, length) + 1] - 1;
  }

  hasText(text: string): boolean {
    return this.findText(text) >= 0;
  }

  /**
   * Interns each id, and replaces its number by its index. A large table misses the cache on
   * nearly every id; the short loops let the processor wait for many of those misses at once.
   */
  internAll(bytes: Uint8Array, { spans, numbers }: IdSpans, count: number): void {
    if (this.keys.length < count) {
      this.keys = new Int32Array(count);
      this.places = new Int32Array(count);
      this.guesses = new Int32Array(count);
    }
    const source = this.viewOn(bytes);
    const { keys, places } = this;
    const left = this.takeKnownNumbers(numbers, count);
    let signs = 0;
    for (let i = 0; i < left; i++) {
      const at = 2 * places[i];
      if (keys[i] < 0 || keys[i] >= DIRECT_LIMIT) signs |= keys[i] = keyOf(source, spans[at], spans[at + 1]);
    }
    if (signs < 0) this.prefetchHashed(keys, left);
    for (let i = 0; i < left; i++) {
      const at = 2 * places[i];
      numbers[places[i]] = this.internKey(keys[i], source, spans[at], spans[at + 1]);
    }
  }

  /** Settles the numbers that have been seen before. Returns how many ids are left, in `places` and `keys`. */
  private takeKnownNumbers(numbers: Int32Array, count: number): number {
    const { direct, keys, places } = this;
    const limit = direct.length;
    let left = 0;
    for (let place = 0; place < count; place++) {
      const number = numbers[place];
      const known = number >= 0 && number < limit ? direct[number] : 0;
      numbers[place] = known - 1;
      if (known > 0) continue;
      keys[left] = number;
      places[left++] = place;
    }
    return left;
  }

  /** Follows each key to its slot, offset and bytes, only to bring them into the cache. */
  private prefetchHashed(keys: Int32Array, count: number): void {
    const { slots, offsets, bytes, guesses } = this;
    const mask = slots.length - 2;
    for (let i = 0; i < count; i++) guesses[i] = slots[((keys[i] << 1) & mask) + 1];
    for (let i = 0; i < count; i++) guesses[i] = offsets[guesses[i]];
    for (let i = 0; i < count; i++) if (guesses[i] > 0) guesses[i] = bytes[guesses[i] - 1];
  }

  private keyOf(source: DataView, start: number, end: number): number {
    const key = keyOf(source, start, end);
    return this.hashesNumbers && key >= 0 ? mix(key) | 0x80000000 : key;
  }

  private viewOn(bytes: Uint8Array): DataView {
    // A few bytes cost less to copy than to make a view of.
    if (bytes.length < FEW_BYTES) {
      for (let at = 0; at < bytes.length; at++) this.scratch[at] = bytes[at];
      bytes = this.scratch;
    }
    if (bytes !== this.source) {
      this.source = bytes;
      this.sourceView = viewOf(bytes);
    }
    return this.sourceView;
  }

  private toScratch(text: string): number {
    if (text.length * 3 > this.scratch.length) this.scratch = Buffer.allocUnsafe(text.length * 3);
    const { scratch } = this;
    // For short ASCII, this loop is quicker than a call into the runtime.
    let at = 0;
    for (; at < text.length && text.charCodeAt(at) < 0x80; at++) scratch[at] = text.charCodeAt(at);
    return at === text.length ? at : scratch.write(text);
  }

  private internKey(key: number, source: DataView, start: number, end: number): number {
    if (key >= 0) {
      if (key >= this.direct.length) this.widenDirect(key);
      return (this.direct[key] ||= this.append(source, start, end)) - 1;
    }
    const { slots } = this;
    const slot = this.slotOf(key, source, start, end);
    if (slots[slot + 1] !== 0) return slots[slot + 1] - 1;
    slots[slot] = key;
    slots[slot + 1] = this.append(source, start, end);
    if (2 * ++this.hashed > this.fullest * slots.length) this.rehash();
    return this.count - 1;
  }

  /** The slot that holds the id, or the free one where it belongs. */
  private slotOf(key: number, source: DataView, start: number, end: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = (key << 1) & mask;
    while (
      slots[slot + 1] !== 0 &&
      !(slots[slot] === key && this.holds(slots[slot + 1] - 1, source, start, end))
    ) {
      slot = (slot + 2) & mask;
    }
    return slot;
  }

  private holds(index: number, source: DataView, start: number, end: number): boolean {
    const at = this.offsets[index];
    return (
      this.offsets[index + 1] - at === end - start && sameBytes(this.view, at, source, start, end - start)
    );
  }

  /** Returns the new count. */
  private append(source: DataView, start: number, end: number): number {
    let at = this.offsets[this.count];
    if (at + end - start > this.bytes.length) {
      if (at + end - start > MAX_BYTES) throw new InputError('the distinct ids exceed the limit of 4 GiB');
      const bytes = Buffer.allocUnsafe(Math.min(2 * (at + end - start), MAX_BYTES));
      this.bytes.copy(bytes, 0, 0, at);
      this.bytes = bytes;
      this.view = viewOf(bytes);
    }
    if (this.count + 2 > this.offsets.length) {
      const offsets = new Uint32Array(2 * this.offsets.length);
      offsets.set(this.offsets);
      this.offsets = offsets;
    }
    const { bytes } = this;
    while (start < end) bytes[at++] = source.getUint8(start++);
    this.offsets[++this.count] = at;
    return this.count;
  }

  private widenDirect(value: number): void {
    const direct = new Int32Array(DIRECT_SIZES.find((size) => value < size) ?? DIRECT_LIMIT);
    direct.set(this.direct);
    this.direct = direct;
  }

  private rehash(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
