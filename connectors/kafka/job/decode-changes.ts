/** Reads a record of the changes topic. */
import { isUtf8 } from 'node:buffer';
import { parseChange, parseChangeLine } from '../../../schemas/changes.js';
import { codecs, type Edit } from '../../../schemas/codecs/codecs.js';
import { changesOf } from '../../../schemas/codecs/entries.js';
import { HEADER_BYTES, isSingleObject } from '../../../schemas/codecs/single-object.js';
import { InputError } from '../../../schemas/errors.js';
import { idFault } from '../../../schemas/ids.js';
import { MAX_SET_SIZE } from '../../../schemas/limits.js';
import type { Change } from '../../../schemas/records.js';
import { schemaIdOf } from '../../registry/framing.js';
import type { Decode } from '../../sources/decoder.js';

/** A record counts whole or not at all. The InputError says why not. */
export function decodeChanges(value: Buffer | null, decodeFramed: Decode): Change[] {
  if (value === null) throw new InputError('the record has no value; to drop a node, send a "delete"');
  if (codecs.edits.reads(value)) return codecs.edits.decodeChecked(value).entries.flatMap(checkedChangesOf);
  if (codecs.change.reads(value)) return [parseChange(codecs.change.decodeChecked(value))];
  if (isSingleObject(value)) {
    const fingerprint = value.toString('hex', 2, HEADER_BYTES);
    throw new InputError(`the Avro fingerprint ${fingerprint} is not that of a change schema`);
  }
  if (schemaIdOf(value) !== undefined) return [parseChange(decodeFramed(value))];
  if (!isUtf8(value)) throw new InputError('the value is neither single-object Avro nor JSON in UTF-8');
  return [parseChangeLine(value.toString())];
}

function checkedChangesOf(edit: Edit, index: number): Change[] {
  const refuse = (problem: string) => new InputError(`entry ${index + 1}: ${problem}`);
  const check = (what: string, id: string) => {
    const fault = idFault(id);
    if (fault !== undefined) throw refuse(`${what} ${fault}`);
  };
  check('"node"', edit.node);
  if (edit.dimensions.length > MAX_SET_SIZE)
    throw refuse(`it has more than the limit of ${MAX_SET_SIZE} ids`);
  for (const dimension of edit.dimensions) check('a dimension', dimension);
  if (edit.op === 'delete' && edit.dimensions.length > 0) throw refuse('a "delete" takes no dimensions');
  return changesOf(edit);
}
