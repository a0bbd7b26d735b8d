/** Finds a table's separator. Where two would do equally well, it asks. */
import { isKnownName } from '../columns/names.js';
import { mayHaveOneColumn, type GraphFile } from '../formats/context.js';
import { faultAt, separatorName } from '../reading.js';
import { enclosesRows } from '../text/quotes.js';
import type { Dialect } from '../text/row.js';
import { commonest, isInteger, sampleRows, shareOf, type SampleRow } from './sample.js';

const PUNCTUATION = ['\t', ',', ';', '|', '::'];

/** Excel's first line. */
const DECLARATION = /^"?sep=([^\w"\r\n\x80-\xff])"?[,;\t ]*[\r\n]/i;

/** NetworkX starts a file with the command that wrote it, and then this. */
export const NETWORKX = /^# GMT \w{3} /m;

export interface Table {
  readonly dialect: Dialect;
  /** The sample's rows, without a `sep=` line. */
  readonly rows: readonly SampleRow[];
  /** The lines that a `sep=` line takes: 0 or 1. */
  readonly declarations: number;
}

interface Candidate extends Table {
  /** The rows with more than one field. */
  readonly split: readonly SampleRow[];
  /** The share of rows that are split. */
  readonly coverage: number;
  /** The share of rows that are split into the commonest number of fields. */
  readonly regularity: number;
}

/** `implied` is the separator that the file's banner or format dictates. */
export async function detectTable(file: GraphFile, sample: Buffer, implied?: string): Promise<Table> {
  const { options, obeyed } = file.graph;
  for (const option of ['separator', 'quotes', 'comments', 'header'] as const) obeyed.add(option);
  const sets = hasUnevenRows(file);
  const declared = DECLARATION.exec(sample.toString('latin1', 0, 4096))?.[1];
  const declarations = declared === undefined ? 0 : 1;
  const toldComments = options.comments === undefined ? undefined : options.comments ? 'all' : 'none';

  const tryOut = async (separator: string, comments = commentRule(separator, sets)): Promise<Candidate> => {
    const dialect = { separator, quotes: options.quotes ?? true, comments: toldComments ?? comments };
    const all = await sampleRows(sample, dialect, options.format === 'matrix' ? Infinity : undefined);
    const rows = all.filter(({ line }) => line > declarations);
    const split = rows.filter(({ fields }) => fields.length > 1);
    const width = commonest(split.map(({ fields }) => fields.length));
    const regularity = shareOf(rows, ({ fields, broken }) => fields.length === width && !broken);
    const coverage = split.length / (rows.length || 1);
    return {
      dialect: { ...dialect, width: sets ? undefined : width },
      rows,
      declarations,
      split,
      coverage,
      regularity,
    };
  };

  const given = options.separator ?? declared ?? implied;
  const present = PUNCTUATION.filter((separator) => sample.includes(separator));
  let table =
    given === undefined
      ? choose(file, await tryOut(' '), await Promise.all(present.map((separator) => tryOut(separator))))
      : await tryOut(given);
  // The values of a single column may have spaces.
  const single =
    mayHaveOneColumn(file) && !sets && table.dialect.separator === ' ' && table.rows.at(0)?.filled === 1;
  if (given === undefined && single) table = await tryOut(',');
  const { separator } = table.dialect;
  const unmarked = table.rows.filter((row) => !isMarked(row));
  const numbered = unmarked.length > 0 && unmarked.every(({ fields }) => fields.slice(0, 2).every(isInteger));
  // Among numbered nodes and tabs, as in SNAP's files, `#12` is a row that was commented out.
  if (separator === '\t' && numbered && unmarked.length > 1) table = await tryOut('\t', 'all');
  const start = sample.toString('latin1');
  if (
    separator === ' ' &&
    !numbered &&
    implied === undefined &&
    /^[#%]+[^\s#%]/m.test(start) &&
    !NETWORKX.test(start)
  ) {
    const tagged = await tryOut(' ', 'spaced');
    if (sets || hasTaggedNodes(tagged)) table = tagged;
  }
  const showsQuoting = table.rows.some(
    ({ quoted, lines }) => quoted && !(lines && enclosesRows(lines, table.dialect)),
  );
  return {
    ...table,
    dialect: { ...table.dialect, numbered: numbered || implied !== undefined, showsQuoting },
  };
}

const isMarked = ({ fields }: SampleRow) => /^[#%]/.test(fields[0]);

const hasUnevenRows = ({ graph }: GraphFile) =>
  graph.options.format === 'sets' || graph.options.format === 'adjacency';

function commentRule(separator: string, sets: boolean): Dialect['comments'] {
  if (separator === ' ') return 'all';
  return sets ? 'spaced' : 'unlike-rows';
}

/** Whether the lines such as `#cats ann` are edges: they are as wide as the rest, and lead or outnumber them. */
function hasTaggedNodes({ rows, dialect }: Table): boolean {
  const marked = rows.filter(isMarked);
  if (marked.some(({ fields }) => fields.length !== dialect.width)) return false;
  return marked.length > rows.length / 2 || (isMarked(rows[0]) && !rows[0].fields.every(isKnownName));
}

/** Without the list separator, if it is never inside quotes and something else divides the rows. */
function besideListSeparator(
  file: GraphFile,
  spaces: Candidate,
  candidates: readonly Candidate[],
): readonly Candidate[] {
  const others = candidates.filter(
    ({ dialect, rows }) =>
      dialect.separator !== file.graph.options.listSeparator || rows.some(({ quoted }) => quoted),
  );
  return [spaces, ...others].some(({ coverage }) => coverage > 0.9) ? others : candidates;
}

function choose(file: GraphFile, spaces: Candidate, punctuation: readonly Candidate[]): Table {
  const sets = hasUnevenRows(file);
  const candidates = besideListSeparator(file, spaces, punctuation);
  const fitting = candidates.filter(
    ({ coverage, split }) =>
      (coverage >= 0.5 || coverage > 0.8 * spaces.coverage) && split.some(({ filled }) => filled > 1),
  );
  const fit = ({ coverage, regularity }: Candidate) => (sets ? coverage : coverage + regularity);
  const top = Math.max(...fitting.map(fit));
  const best = fitting.filter((candidate) => fit(candidate) === top);
  if (best.length === 0) {
    return candidates.find(({ coverage }) => coverage > spaces.coverage) ?? spaces;
  }
  const plausible = best.filter((candidate) => !isPartOfIds(candidate, best));
  const ask = ([first, second]: readonly Candidate[]) => {
    const [one, other] = [first, second].map(({ dialect }) => separatorName(dialect.separator));
    const cause = `the separator could be ${one} or ${other}; say which with --separator`;
    return faultAt(file.reading, first.split[0].line, cause);
  };
  if (plausible.length !== 1) throw ask(best);
  const [chosen] = plausible;
  const { listSeparator, tokens } = file.graph.options;
  if (listSeparator === ' ' || tokens !== undefined) return chosen;
  if (chosen.dialect.separator === '\t' && mixesTabsAndSpaces(chosen, spaces, sets)) return spaces;
  // Such as `1 2 4,5`: two ids and a decimal comma, or an id with a space in it?
  if (chosen.split.every(({ fields }) => /^\d+\s+\d+(\s|$)/.test(fields[0]))) throw ask([chosen, spaces]);
  return chosen;
}

/** Whether a candidate only seems to split the rows, beside others that split them as well. */
function isPartOfIds({ dialect, split }: Candidate, best: readonly Candidate[]): boolean {
  const others = best.filter((other) => other.dialect !== dialect);
  // A tab is the separator, unless it only pads another.
  const pads = (tabs: readonly SampleRow[]) =>
    tabs.every(
      ({ fields, filled }) =>
        filled < 2 || fields[0] === '' || /[,;|]$/.test(fields[0]) || /^[,;|]/.test(fields[1]),
    );
  if (dialect.separator === '\t') return others.length > 0 && pads(split);
  if (others.some((other) => other.dialect.separator === '\t' && !pads(other.split))) return true;
  if (dialect.separator !== ',') return false;
  // The comma of `4,5` or of `Lee, Ann`.
  return others.some(
    (other) =>
      other.dialect.separator !== '\t' &&
      other.split.every(({ fields }) =>
        fields.every((field) => /^[+-]?[\d.]+,\d+$/.test(field) || !/,\S/.test(field)),
      ),
  );
}

/** Tabs that align columns, or that some lines have in place of spaces. */
function mixesTabsAndSpaces(tabs: Candidate, spaces: Candidate, sets: boolean): boolean {
  if (sets) return spaces.rows.every(({ fields }) => fields.every(isInteger));
  // A first line of words may be a title.
  const rows =
    /\p{L}/u.test(tabs.rows[0].fields[0]) && tabs.rows[0].filled === 1 ? tabs.rows.slice(1) : tabs.rows;
  return spaces.regularity === 1 && rows.some(({ fields }) => fields.length !== rows[0].fields.length);
}
