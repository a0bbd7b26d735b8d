/** The traces that a misreading leaves in a graph's ids, whatever its format. */
import { idText, type IdList } from '../../pipeline/similarity/ids/id-list.js';
import type { IdTable } from '../../pipeline/similarity/ids/id-table.js';
import { counted, quoted } from '../wording.js';
import { isInteger } from './detect/sample.js';
import type { GraphBuilder } from './formats/context.js';
import { likelyListSeparator } from './formats/lists.js';

const MISSING_VALUES = ['NULL', 'null', '\\N', 'NA', 'N/A', 'n/a', '#N/A', 'NaN', 'nan', 'None', 'undefined'];
const SUSPICIOUS_SINGLETONS = 10;
const SAMPLED_IDS = 200;

export function idWarnings(graph: GraphBuilder): string[] {
  const { edges, texts, options } = graph;
  // A result has no graph's ids, and one neighbour each is what a matching or a top 1 looks like.
  if (graph.firstNamed?.dimension === 'neighbor') return [];
  const tables = texts ? [edges.nodeIds] : [edges.nodeIds, edges.dimensionIds];
  const lists = texts ? undefined : listWarning(graph);
  const warnings = [
    missingValueWarning(tables),
    ...tables.map(floatWarning),
    ...tables.map(roundedWarning),
    ...tables.map(lookalikeWarning),
    lists ?? singletonWarning(graph),
    options.listSeparator !== undefined && !graph.sawList && edges.edgeCount > 0
      ? `no dimension field has the --list-separator ${quoted(options.listSeparator)}`
      : undefined,
    texts?.wordless
      ? `${counted(texts.wordless, 'text')} without a letter or a digit can match nothing`
      : undefined,
  ];
  return [...new Set(warnings)].filter((warning) => warning !== undefined);
}

function firstIds(ids: IdList): string[] {
  return Array.from({ length: Math.min(ids.count, SAMPLED_IDS) }, (_, index) => idText(ids, index));
}

/** As a dimension, a mark for a missing value makes all the nodes that lack one similar. Yet `NA` is also Namibia. */
function missingValueWarning(tables: readonly IdTable[]): string | undefined {
  const found = MISSING_VALUES.filter((mark) => tables.some((ids) => ids.hasText(mark)));
  return found.length === 0 ? undefined : `${found.join(', ')} read as an id, not as a missing value`;
}

/** pandas writes a column of whole numbers as `10.0` once it has held a NaN. */
function floatWarning(ids: IdTable): string | undefined {
  const { offsets, count } = ids;
  const bytes = ids.bytes.subarray(0, offsets[count]);
  if (!bytes.includes('.')) return undefined;
  const [point, zero] = Buffer.from('.0');
  for (let index = 0; index < count; index++) {
    let end = offsets[index + 1] - 1;
    if (bytes[end] !== zero) continue;
    while (end > offsets[index] && bytes[end] === zero) end--;
    if (bytes[end] !== point) continue;
    const whole = bytes.toString('latin1', offsets[index], end);
    if (!isInteger(whole) || !ids.hasText(whole)) continue;
    return `${whole} and ${idText(ids, index)} are different ids, since ids are text; write whole numbers without a decimal point`;
  }
  return undefined;
}

/** A spreadsheet saves a long number as `9.78031E+12`, which makes many ids one. */
function roundedWarning(ids: IdList): string | undefined {
  const rounded = firstIds(ids).find((id) => /^\d[.,]\d+e\+\d\d$/i.test(id));
  return rounded && `the id ${rounded} may be a long number that was rounded; export its column as text`;
}

/** Typed formats keep the blanks around a value, and macOS writes an accent as a character of its own. */
function lookalikeWarning(ids: IdTable): string | undefined {
  const plain = (id: string) => id.trim().normalize();
  const odd = firstIds(ids).find((id) => plain(id) !== id && ids.hasText(plain(id)));
  if (odd === undefined) return undefined;
  const remedy =
    odd.trim() === odd
      ? 'their accents are encoded differently; normalise them to NFC'
      : 'one has blanks around it';
  return `${quoted(odd)} and ${quoted(plain(odd))} are different ids, since ${remedy}`;
}

function listWarning({ edges, options }: GraphBuilder): string | undefined {
  if (options.listSeparator !== undefined) return undefined;
  const dimensions = firstIds(edges.dimensionIds);
  const separator = likelyListSeparator(dimensions);
  if (separator === undefined) return undefined;
  const example = quoted(dimensions.find((id) => id.includes(separator)) ?? dimensions[0]);
  const spelled = separator === ' ' ? 'space' : `'${separator}'`;
  return `${example} was read as one dimension; if it is a list, use --list-separator ${spelled}`;
}

/** A row's key or time was taken for the node, or a whole list for one dimension. */
function singletonWarning({
  edges: { nodeIds, dimensionIds, edgeCount },
  texts,
}: GraphBuilder): string | undefined {
  if (texts || edgeCount < SUSPICIOUS_SINGLETONS || edgeCount !== nodeIds.count) return undefined;
  // Neither mistake leaves all nodes with the same plain word.
  if (dimensionIds.count === 1 && /^\w+$/.test(idText(dimensionIds, 0))) return undefined;
  return 'every node has just one dimension, so check the columns, --separator, --list-separator and --format';
}
