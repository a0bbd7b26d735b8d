import { isUtf8 } from 'node:buffer';
import { parseChange, parseChangeLine, type ChangeRules } from '../../../schemas/changes.js';
import { codecs } from '../../../schemas/codecs/codecs.js';
import { EditReader, Op, type EditBlock } from '../../../schemas/codecs/edit-block.js';
import { decodeCheckedEdits } from '../../../schemas/codecs/edit-codec.js';
import { HEADER_BYTES, isSingleObject } from '../../../schemas/codecs/single-object.js';
import { InputError } from '../../../schemas/errors.js';
import { isMarked } from '../../../schemas/ids.js';
import type { CheckedChange } from '../../../schemas/records.js';
import { schemaIdOf } from '../../registry/framing.js';
import type { Decode } from '../../sources/decoder.js';
import { isObject } from '../../sources/row.js';

/** Reads a record of the changes topic. It counts whole or not at all, and the InputError says why not. */
export function decodeChanges(
  value: Buffer | null,
  decodeFramed: Decode,
  rules: ChangeRules,
): CheckedChange | EditBlock {
  if (value === null) throw new InputError('the record has no value; to drop a node, send a "delete"');
  if (codecs.edits.reads(value)) return fitting(decodeCheckedEdits(value), rules);
  if (codecs.change.reads(value)) return parseChange(fromAvro(codecs.change.decodeChecked(value)), rules);
  if (isSingleObject(value)) {
    const fingerprint = value.toString('hex', 2, HEADER_BYTES);
    throw new InputError(`the Avro fingerprint ${fingerprint} is not that of a change schema`);
  }
  if (schemaIdOf(value) !== undefined) return parseChange(fromAvro(decodeFramed(value)), rules);
  if (!isUtf8(value)) throw new InputError('the value is neither single-object Avro nor JSON in UTF-8');
  return parseChangeLine(value.toString(), rules);
}

/** Edits hold tokens, marks and weights as the job's own queues do. */
function fitting(block: EditBlock, { weighted, twoSided }: ChangeRules): EditBlock {
  if (block.weights.length > 0 && !weighted)
    throw new InputError('the edits have weights, but the job is not weighted');
  for (const reader = new EditReader(block); twoSided && reader.next();)
    if (reader.op !== Op.deleteDimension && !(isMarked(reader.node) && reader.node.length > 1))
      throw new InputError('in a two-sided job, the node of an edit starts with the mark of its side');
  return block;
}

/** An Avro symbol cannot have a hyphen. */
export function fromAvro(change: unknown): unknown {
  return isObject(change) && change.op === 'deleteDimension' ? { ...change, op: 'delete-dimension' } : change;
}
