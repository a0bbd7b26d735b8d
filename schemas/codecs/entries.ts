/** Between the pipeline's records and the entries of their Avro batches, where the two differ. */
import type {
  PartialList,
  PartialPair,
  PartialResult,
  PatchedList,
  Retirement,
  RoundCall,
} from '../records.js';
import type { Branch } from './codecs.js';

const PAIR = 'lsfjoin.PartialPair';
const LIST = 'lsfjoin.PartialList';
const PATCHED = 'lsfjoin.PatchedList';

export function branchOfPartial(partial: PartialResult): Branch {
  if (partial.kind === 'pair') return { [PAIR]: partial };
  if (partial.kind === 'list') return { [LIST]: partial };
  return { [PATCHED]: partial.base.length > 0 ? partial : { ...partial, node: '' } };
}

export function partialOfBranch(branch: Branch): PartialResult {
  if (PAIR in branch) {
    const { partition, node, neighbor, score, overlap, previous, round } = branch[PAIR] as PartialPair;
    return { kind: 'pair', partition, node, neighbor, score, overlap, previous, round };
  }
  if (PATCHED in branch) {
    const { partition, node, slot, base, runs } = branch[PATCHED] as PatchedList;
    return { kind: 'patched', partition, node, slot, base, runs };
  }
  const { partition, node, neighbors } = branch[LIST] as PartialList;
  return { kind: 'list', partition, node, neighbors };
}

const RETIREMENT = 'lsfjoin.Retirement';
const CALL = 'lsfjoin.RoundCall';

export function branchOfRemoval(record: Retirement | RoundCall): Branch {
  return record.op === 'retire' ? { [RETIREMENT]: record } : { [CALL]: record };
}

export function removalOfBranch(branch: Branch): Retirement | RoundCall {
  if (RETIREMENT in branch) return { ...(branch[RETIREMENT] as Retirement), op: 'retire' };
  return { ...(branch[CALL] as RoundCall), op: 'round' };
}
