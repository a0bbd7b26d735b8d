/** How a file was read. A silent misread is the worst outcome, so every assumption is on record. */
import { InputError } from '../../schemas/errors.js';
import { SEPARATORS } from '../../schemas/options/files.js';
import { counted, listed } from '../wording.js';

export interface ReadReport {
  readonly name: string;
  format: string;
  /** Such as gzip and the encoding. */
  readonly wrapping: string[];
  /** For a folder or a glob: how many files it stands for. */
  readonly parts?: number;
  /** What messages call a line of it. */
  unit: 'line' | 'row';
  separator?: string;
  /** The header's line, or false for none. Absent where the format has no such thing. */
  header?: number | false;
  node?: string;
  dimension?: string;
  /** The columns of the edges' values, by what they hold, such as `time`. */
  readonly values: Record<string, string>;
  ignoredColumns: readonly string[];
  /** An ignored column, or a matrix's values, that may be the edges' weights. */
  unusedWeight?: string;
  undirected: boolean;
  /** Rows that were read as data. */
  rows: number;
  readonly skipped: Record<Skipped, number>;
  /** Where the first bad row or item is, and its cause. */
  firstBadRow?: string;
  assumedEncoding?: string;
  /** What else was assumed. */
  readonly notes: string[];
  /** Signs that the result may not be what was meant. */
  readonly warnings: string[];
}

const SKIPPED = [
  'title line',
  'comment',
  'blank row',
  'repeated header',
  'bad row',
  'bad list item',
] as const;
type Skipped = (typeof SKIPPED)[number];

function tally(countOf: (kind: Skipped) => number): Record<Skipped, number> {
  return Object.fromEntries(SKIPPED.map((kind) => [kind, countOf(kind)])) as Record<Skipped, number>;
}

export function newReport(name: string): ReadReport {
  return {
    name,
    format: 'edges',
    wrapping: [],
    unit: 'line',
    values: {},
    ignoredColumns: [],
    undirected: false,
    rows: 0,
    skipped: tally(() => 0),
    notes: [],
    warnings: [],
  };
}

/** One report for the parts of a table. Its form is that of the first part with rows. */
export function joinReports(name: string, parts: readonly ReadReport[]): ReadReport {
  const sum = (countOf: (part: ReadReport) => number) =>
    parts.reduce((total, part) => total + countOf(part), 0);
  const faulty = parts.find(({ firstBadRow }) => firstBadRow !== undefined);
  const some = (texts: readonly string[]) => [...new Set(texts)].slice(0, 5);
  return {
    ...(parts.find(({ rows }) => rows > 0) ?? parts[0]),
    name,
    parts: parts.length,
    rows: sum(({ rows }) => rows),
    skipped: tally((kind) => sum(({ skipped }) => skipped[kind])),
    firstBadRow: faulty && `${faulty.name}, ${faulty.firstBadRow ?? ''}`,
    assumedEncoding: parts.find((part) => part.assumedEncoding)?.assumedEncoding,
    notes: some(parts.flatMap(({ notes }) => notes)),
    warnings: some(parts.flatMap((part) => part.warnings.map((warning) => `in ${part.name}, ${warning}`))),
  };
}

export function faultAt({ name, unit }: ReadReport, line: number, cause: string): InputError {
  return new InputError(`${name}, ${unit} ${line}: ${cause}`);
}

export function separatorName(separator: string): string {
  return Object.entries(SEPARATORS).find(([, text]) => text === separator)?.[0] ?? `"${separator}"`;
}

function countsOf({ skipped }: ReadReport, kinds: readonly Skipped[]): string {
  return kinds.flatMap((kind) => (skipped[kind] > 0 ? [counted(skipped[kind], kind)] : [])).join(', ');
}

/** The summary's line on one file. */
export function describeReport(reading: ReadReport): string {
  const { separator, header, node, dimension, ignoredColumns, firstBadRow, assumedEncoding, unit } = reading;
  const form = [reading.format, ...reading.wrapping];
  if (assumedEncoding !== undefined) form.push(`${assumedEncoding} (assumed; see --encoding)`);
  if (reading.parts !== undefined) form.unshift(counted(reading.parts, 'part'));
  if (separator !== undefined) form.push(`${separatorName(separator)}-separated`);
  if (header !== undefined) form.push(header === false ? 'no header' : `header on ${unit} ${header}`);
  const parts = [form.join(', ')];
  if (node && dimension) {
    const roles = Object.entries({ node, dimension, ...reading.values }).map((role) => role.join(' = '));
    parts.push([...roles, ...(reading.undirected ? ['both directions'] : [])].join(', '));
  }
  const why = 'weight' in reading.values ? '' : ' (similarity is on sets)';
  if (ignoredColumns.length > 0) parts.push(`ignored ${listed(ignoredColumns)}${why}`);
  const skips = countsOf(reading, SKIPPED);
  parts.push(`${counted(reading.rows, 'row')} read, ${skips ? `skipped ${skips}` : 'none skipped'}`);
  if (firstBadRow) parts.push(`first bad row: ${firstBadRow}`);
  return `${reading.name}: ${[...parts, ...reading.notes].join('; ')}`;
}

/** For a reader who does not see the summary: the warnings, and what the summary says was lost or guessed. */
export function allWarnings(reading: ReadReport): string[] {
  const { firstBadRow, assumedEncoding } = reading;
  return [
    ...(firstBadRow
      ? [`skipped ${countsOf(reading, ['bad row', 'bad list item'])}; the first: ${firstBadRow}`]
      : []),
    ...(assumedEncoding
      ? [`it is not UTF-8, and was read as ${assumedEncoding}; --encoding sets another`]
      : []),
    ...reading.warnings,
  ];
}

/** One note, if any file seems to have weights that were not asked for. */
export function weightNotes(readings: readonly ReadReport[]): string[] {
  const reading = readings.find(({ unusedWeight }) => unusedWeight !== undefined);
  if (reading === undefined) return [];
  return [
    `note: every edge counts as 1; to weigh them by ${reading.unusedWeight} of ${reading.name}, give --weight-column`,
  ];
}
