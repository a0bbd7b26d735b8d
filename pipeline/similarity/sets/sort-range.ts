/** Sorts the dimensions of one set. They are mostly distinct and from a narrow range, which a bitmap sorts with no comparison. */

const MARKING_FROM = 20;
const NATIVE_FROM = 48;
/** A word of the summary stands for 1,024 values. Reading this many for each value still beats comparing. */
const SUMMARY_WORDS_PER_VALUE = 8;
const VALUE_LIMIT = 2 ** 24;

/** All zero between calls. `summary` has a bit for each word of `marks` that is in use. */
const marks = new Int32Array(VALUE_LIMIT >> 5);
const summary = new Int32Array(VALUE_LIMIT >> 10);

export function sortRange(values: Int32Array, start: number, end: number): void {
  if (end - start >= MARKING_FROM && sortByMarking(values, start, end)) return;
  if (end - start >= NATIVE_FROM) return void values.subarray(start, end).sort();
  for (let next = start + 1; next < end; next++) {
    const value = values[next];
    let at = next;
    for (; at > start && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

/** Returns false, and changes nothing, if the values are too far apart or one is repeated. */
function sortByMarking(values: Int32Array, start: number, end: number): boolean {
  let bits = values[start];
  let falls = 0;
  for (let at = start + 1; at < end; at++) {
    bits |= values[at];
    falls |= values[at] - values[at - 1];
  }
  if (bits >= 0 && falls >= 0) return true;
  if (bits < 0 || bits >= VALUE_LIMIT || bits >> 10 > SUMMARY_WORDS_PER_VALUE * (end - start)) return false;

  let repeats = 0;
  for (let at = start; at < end; at++) {
    const value = values[at];
    const word = marks[value >> 5];
    repeats |= word & (1 << value);
    marks[value >> 5] = word | (1 << value);
    summary[value >> 10] |= 1 << (value >> 5);
  }
  if (repeats !== 0) {
    for (let at = start; at < end; at++) marks[values[at] >> 5] = summary[values[at] >> 10] = 0;
    return false;
  }
  for (let group = 0; start < end; group++) {
    for (let words = summary[group]; words !== 0; words &= words - 1) {
      const word = (group << 5) + lowestBit(words);
      for (let left = marks[word]; left !== 0; left &= left - 1)
        values[start++] = (word << 5) + lowestBit(left);
      marks[word] = 0;
    }
    summary[group] = 0;
  }
  return true;
}

function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}
