import { generateSets, type GraphShape } from '../../pipeline/similarity/sets/generate.js';
import { OptionError } from '../../schemas/errors.js';
import { withOutput } from './output.js';

const CHUNK_BYTES = 2 ** 20;
/** Two 31-bit numbers, a tab and a newline. */
const LONGEST_LINE = 22;
const [TAB, NEWLINE, ZERO] = Buffer.from('\t\n0');

/** Writes a synthetic graph as `node<TAB>dimension` lines. */
export async function writeGraph(options: GraphShape & { readonly output?: string }): Promise<void> {
  await withOutput(options, [], async (sink) => {
    // Under such a name, the lines would not be read back.
    if (sink.format === 'jsonl')
      throw new OptionError('output', 'names JSON Lines, but a graph is tab-separated');
    for (const chunk of edgeLines(generateSets(options))) await sink.write(chunk);
  });
}

function* edgeLines(sets: Iterable<Int32Array>): Generator<Uint8Array> {
  let chunk = Buffer.alloc(0);
  let at = 0;
  let node = 0;
  for (const set of sets) {
    if (at + set.length * LONGEST_LINE > chunk.length) {
      if (at > 0) yield chunk.subarray(0, at);
      chunk = Buffer.allocUnsafe(CHUNK_BYTES + set.length * LONGEST_LINE);
      at = 0;
    }
    at = writeSet(chunk, at, node++, set);
  }
  yield chunk.subarray(0, at);
}

function writeSet(out: Buffer, at: number, node: number, set: Int32Array): number {
  const start = at;
  const length = writeDecimal(out, at, node) - start;
  for (let member = 0; member < set.length; member++) {
    for (let digit = 0; digit < length; digit++) out[at++] = out[start + digit];
    out[at++] = TAB;
    at = writeDecimal(out, at, set[member]);
    out[at++] = NEWLINE;
  }
  return at;
}

function writeDecimal(out: Buffer, start: number, value: number): number {
  let end = start + 1;
  for (let power = 10; power <= value; power *= 10) end++;
  for (let at = end - 1; at >= start; at--) {
    const rest = (value / 10) | 0;
    out[at] = ZERO + value - 10 * rest;
    value = rest;
  }
  return end;
}
