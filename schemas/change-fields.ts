/** What a change's weights, side and text make of it. */
import { InputError, messageOf } from './errors.js';
import { idFault, SIDE_MARKS } from './ids.js';
import { MAX_SET_SIZE } from './limits.js';
import type { NodeChange } from './records.js';
import { parseWeight } from './weights.js';

/** The weight 0 is no edge. Of a dimension that a `set` repeats, the last weight stands. */
export function withWeights(
  change: NodeChange,
  { weight = null, weights = null }: { readonly weight?: unknown; readonly weights?: unknown },
): NodeChange {
  if (weights !== null && change.op !== 'set')
    throw new InputError('"weights" belongs in a "set": an "add" takes "weight"');
  if (change.op === 'add' && weight !== null) {
    const parsed = weightOf(weight, '"weight"');
    return parsed === 0 ? { ...change, op: 'remove' } : { ...change, weights: [parsed] };
  }
  if (change.op !== 'set') return change;
  if (weight !== null) throw new InputError('"weight" belongs in an "add": a "set" takes "weights"');
  if (weights === null) return change;
  const { length } = change.dimensions;
  if (!Array.isArray(weights) || weights.length !== length)
    throw new InputError(`"weights" must be a list with one number for each of the ${length} dimensions`);
  const last = new Map(
    change.dimensions.map((id, at) => [id, weightOf(weights[at], `item ${at + 1} of "weights"`)]),
  );
  const edges = [...last].filter(([, each]) => each > 0);
  return { ...change, dimensions: edges.map(([id]) => id), weights: edges.map(([, each]) => each) };
}

export function weightOf(value: unknown, field: string): number {
  try {
    return parseWeight(value);
  } catch (error) {
    throw new InputError(`${field} ${messageOf(error)}`);
  }
}

/** Each token takes the weight of its text. */
export function withTokens(change: NodeChange, tokensOf: (text: string) => string[]): NodeChange {
  if (change.op === 'delete') return change;
  const byText = (change.op === 'set' ? change.dimensions : [change.dimension]).map(tokensOf);
  const tokens = byText.flat();
  if (tokens.length > MAX_SET_SIZE)
    throw new InputError(`the text has more than the limit of ${MAX_SET_SIZE} tokens`);
  for (const token of tokens) {
    const fault = idFault(token);
    if (fault !== undefined) throw new InputError(`a token of the text ${fault}`);
  }
  const weights = change.weights?.flatMap((weight, at) => byText[at].map(() => weight));
  return change.op === 'set' ? { ...change, dimensions: tokens, weights } : { ...change, tokens, weights };
}

export function withSide(change: NodeChange, side: unknown, twoSided = false): NodeChange {
  if (!twoSided && side === 'against')
    throw new InputError('"side" is "against", but there is only one collection');
  if (!twoSided) return change;
  const name = side ?? 'first';
  if (name !== 'first' && name !== 'against')
    throw new InputError('"side" must be "against", "first" or left out');
  return { ...change, node: SIDE_MARKS[name] + change.node };
}
