import { isUtf8 } from 'node:buffer';
import { InputError, messageOf } from '../errors.js';
import { idFault, isMarked } from '../ids.js';
import { MAX_ID_BYTES, MAX_SET_SIZE, WEIGHT_LIMITS } from '../limits.js';
import { parseTime } from '../times.js';
import { ByteReader, ByteWriter } from './avro-bytes.js';
import { codecs, type StoredEdit } from './codecs.js';
import { EditReader, EditWriter, NO_VALUES, Op, shareOfDeletion, type EditBlock } from './edit-block.js';
import { HEADER_BYTES } from './single-object.js';

/** An edit block as a stored value, and back. The two versions of the schema have the same entries. */

const writer = new ByteWriter();

/** The first version is for a job of format 1, whose workers may be the first release's. */
export function encodeEdits(
  { round, clock, times, weights, count, entries }: EditBlock,
  version: 1 | 2 = 2,
): Buffer {
  writer.raw((version === 1 ? codecs.firstEdits : codecs.edits).schema.header);
  if (version === 2) {
    writer.count(round);
    writer.double(clock);
    for (const values of [times, weights]) {
      if (values.length > 0) writer.count(values.length);
      for (const value of values) writer.double(value);
      writer.count(0);
    }
  }
  if (count > 0) writer.count(count);
  writer.raw(entries);
  writer.count(0);
  return writer.take();
}

/** For what lsf-join wrote itself. */
export function decodeEdits(value: Buffer): EditBlock {
  const reader = new ByteReader(value, HEADER_BYTES);
  let [round, clock, times, weights] = [0, -Infinity, NO_VALUES, NO_VALUES];
  if (!codecs.firstEdits.reads(value)) {
    codecs.edits.check(value);
    [round, clock] = [reader.count(), reader.double()];
    [times, weights] = [valuesOf(reader), valuesOf(reader)];
  }
  const count = reader.count();
  const entries = value.subarray(reader.at, count > 0 ? -1 : undefined);
  return { op: 'edits', partition: 0, count, entries, times, weights, clock, round };
}

function valuesOf(reader: ByteReader): readonly number[] {
  const values = Array.from({ length: reader.count() }, () => reader.double());
  if (values.length > 0) reader.count();
  return values;
}

/** For what anyone may have written, in either version. Throws an InputError that says what is wrong with it. */
export function decodeCheckedEdits(value: Buffer): EditBlock {
  const block = asLoaded(value) ?? rewritten(value);
  const now = Date.now();
  try {
    for (const time of block.times) if (time !== -Infinity) parseTime(new Date(time), now);
  } catch (error) {
    throw new InputError(`a time ${messageOf(error)}`);
  }
  const { least, most } = WEIGHT_LIMITS;
  const unfit = block.weights.find((weight) => !(weight >= least && weight <= most));
  if (unfit !== undefined) throw new InputError(`a weight must be from ${least} to ${most}, not ${unfit}`);
  return { ...block, round: 0, clock: -Infinity };
}

/** A quick look that passes what `kafka load` writes. Anything else, valid or not, is for the thorough one. */
function asLoaded(value: Buffer): EditBlock | undefined {
  const block = codecs.firstEdits.reads(value) || hasRoomForValues(value) ? decodeEdits(value) : undefined;
  if (block === undefined || block.count <= 0 || value.at(-1) !== 0) return undefined;
  const reader = new EditReader(block);
  const isId = (start: number, end: number) =>
    end > start &&
    end - start <= MAX_ID_BYTES &&
    end < reader.bytes.length &&
    isText(reader.bytes, start, end);
  let dimensions = 0;
  while (reader.next()) {
    const { op, length } = reader;
    if (op < 0 || op > Op.set || length <= 0 || length > MAX_SET_SIZE) return undefined;
    if (!isId(reader.nodeStart, reader.nodeEnd)) return undefined;
    for (let left = length; left > 0; left--) {
      reader.span();
      if (!isId(reader.start, reader.end)) return undefined;
    }
    if (reader.bytes[reader.at] !== 0) return undefined;
    dimensions += length;
  }
  return reader.at === reader.bytes.length &&
    [block.times, block.weights].every(({ length }) => length === 0 || length === dimensions)
    ? block
    : undefined;
}

function hasRoomForValues(value: Buffer): boolean {
  const reader = new ByteReader(value, HEADER_BYTES);
  reader.count();
  reader.at += 8;
  return ['times', 'weights'].every(() => {
    const count = reader.count();
    reader.at += 8 * count;
    return count >= 0 && reader.at < value.length && (count === 0 || value[reader.at++] === 0);
  });
}

function isText(bytes: Buffer, start: number, end: number): boolean {
  let high = 0;
  for (let at = start; at < end; at++) high |= bytes[at];
  return high < 128 || isUtf8(bytes.subarray(start, end));
}

function rewritten(value: Buffer): EditBlock {
  const { entries, times, weights } = codecs.edits.decodeChecked(value);
  const edits = new EditWriter();
  for (const [index, edit] of entries.entries()) {
    const fault = editFault(edit);
    if (fault !== undefined) throw new InputError(`entry ${index + 1}: ${fault}`);
    edits.write(Op[edit.op], edit.node, edit.dimensions);
  }
  const dimensions = entries.reduce((sum, edit) => sum + edit.dimensions.length, 0);
  for (const [name, { length }] of Object.entries({ times, weights }))
    if (length > 0 && length !== dimensions)
      throw new InputError(`it has ${length} ${name} for ${dimensions} dimensions`);
  return { ...edits.close(0), times, weights };
}

function editFault({ op, node, dimensions }: StoredEdit): string | undefined {
  if (op === 'keep') return '"keep" is not a change';
  if (op === 'deleteDimension' && node !== '' && !shareOfDeletion(node))
    return 'a "deleteDimension" takes no node';
  const nodeFault =
    op === 'deleteDimension' ? undefined : idFault(isMarked(node) && node.length > 1 ? node.slice(1) : node);
  if (nodeFault !== undefined) return `"node" ${nodeFault}`;
  if (dimensions.length > MAX_SET_SIZE) return `it has more than the limit of ${MAX_SET_SIZE} ids`;
  for (const dimension of dimensions) {
    const fault = idFault(dimension);
    if (fault !== undefined) return `a dimension ${fault}`;
  }
  return op === 'delete' && dimensions.length > 0 ? 'a "delete" takes no dimensions' : undefined;
}
