/** Between the pipeline's records and the entries of their Avro batches, where the two differ. */
import type { Change, PartialList, PartialPair, PartialResult, Retirement, RoundCall } from '../records.js';
import type { Branch, Edit } from './codecs.js';

export function editsOf(changes: readonly Change[]): Edit[] {
  const edits: Edit[] = [];
  let run: string[] = [];
  for (const change of changes) {
    const { op, node } = change;
    const last = edits.at(-1);
    if (op === 'set') edits.push(change);
    else if (op === 'delete') edits.push({ op, node, dimensions: [] });
    else if (last?.op === op && last.node === node) run.push(change.dimension);
    else edits.push({ op, node, dimensions: (run = [change.dimension]) });
  }
  return edits;
}

export function changesOf({ op, node, dimensions }: Edit): Change[] {
  if (op === 'set') return [{ op, node, dimensions }];
  if (op === 'delete') return [{ op, node }];
  return dimensions.map((dimension) => ({ op, node, dimension }));
}

const PAIR = 'lsfjoin.PairClaim';
const LIST = 'lsfjoin.ListClaim';

export function branchOfPartial(partial: PartialResult): Branch {
  return partial.kind === 'pair' ? { [PAIR]: partial } : { [LIST]: partial };
}

export function partialOfBranch(branch: Branch): PartialResult {
  if (PAIR in branch) {
    const { partition, node, neighbor, score, overlap, round } = branch[PAIR] as PartialPair;
    return { kind: 'pair', partition, node, neighbor, score, overlap, round };
  }
  const { partition, node, dropped, entered } = branch[LIST] as PartialList;
  return { kind: 'list', partition, node, dropped, entered };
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
