/**
 * Whether a row names the columns below it. Taking an edge for a header loses that edge, which
 * changes the result only if its node or its dimension occurs again. So a row whose ids recur is
 * data, and a header that is only likely is checked once more when all ids are known.
 */
import { isKnownName, isRoleName } from '../columns/names.js';
import { isInteger, isQuantity, shareOf, type SampleRow } from './sample.js';

/** `named` and `typed` are certain: by the words in the row, and by the numbers below it. */
export type HeaderEvidence = 'named' | 'typed' | 'likely' | 'data';

/** `u17` and `u204` have one shape. */
const shapeOf = (text: string) => (isQuantity(text) ? '9' : text.replace(/\d+/g, '9'));
const hasDigit = (text: string) => /\d/.test(text);

function evidenceOn(name: string, values: readonly string[]) {
  const numeric = shareOf(values, isQuantity) > 0.9;
  return {
    known: isKnownName(name),
    role: isRoleName(name),
    numbered: hasDigit(name),
    numeric,
    recurs: values.some((value) => shapeOf(value) === shapeOf(name)),
    standsOut: numeric || (values.length > 1 && !hasDigit(name) && values.every(hasDigit)),
  };
}

export function judgeHeader({ fields, filled }: SampleRow, below: readonly SampleRow[]): HeaderEvidence {
  // pandas calls the values of a Series without a name 0.
  const names = fields.slice(0, filled > 2 && fields[filled - 1] === '0' ? filled - 1 : filled);
  // Files that were joined end to end repeat their header.
  const body = below.filter((row) => names.some((name, at) => row.fields[at] !== name));
  if (filled < 2) return 'data';
  const labelled = filled > 2 && names[0] === '' && hasRowLabels(body);
  if (labelled && areColumnNumbers(names.slice(1))) return 'typed';
  if (names.some(isQuantity)) return areColumnNumbers(names) && isText(body) ? 'likely' : 'data';

  const valuesAt = (at: number) => body.map((row) => row.fields.at(at) ?? '').filter((value) => value !== '');
  const columns = names.flatMap((name, at) => (name === '' ? [] : [evidenceOn(name, valuesAt(at))]));
  const fresh = columns.filter(({ recurs }) => !recurs);
  const allFresh = fresh.length === columns.length;
  const allKnown = columns.every(({ known }) => known);
  const roles = columns.filter(({ role }) => role).length;
  // `user1,item1` is data, unless the rows below are unlike it.
  if (columns.some(({ numbered }) => numbered) && (body.length === 0 || !allFresh)) return 'data';
  if (fresh.length === 0) return 'data';
  if (roles > 1 || (roles > 0 && allKnown)) return 'named';
  if (fresh.some(({ numeric, known }) => numeric && known)) return 'typed';
  if (!allFresh) return 'data';
  if (labelled) return 'typed';
  if (body.length > 1 && columns.filter(({ numeric }) => numeric).length > 1) return 'typed';
  return roles > 0 || allKnown || columns.some(({ standsOut }) => standsOut) ? 'likely' : 'data';
}

/** pandas calls columns without names 0, 1, … */
function areColumnNumbers(names: readonly string[]): boolean {
  return names.every((name, at) => name === String(at));
}

function isText(body: readonly SampleRow[]): boolean {
  return body.length > 1 && body.every(({ fields }) => !fields.slice(0, 2).some(isQuantity));
}

/** pandas and R start each row with a number of its own, in any order once the table has been sorted. */
function hasRowLabels(body: readonly SampleRow[]): boolean {
  const labels = body.map(({ fields }) => fields[0]);
  return labels.length > 1 && labels.every(isInteger) && new Set(labels).size === labels.length;
}
