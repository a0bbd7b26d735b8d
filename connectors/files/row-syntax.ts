/** How a result row is spelled: the pieces that go around its node, neighbour, score and overlap. */
import type { OutputFormat } from '../../schemas/options/files.js';

export interface RowSyntax {
  readonly header: string;
  readonly opening: string;
  readonly between: string;
  readonly beforeScore: string;
  readonly beforeOverlap: string;
  readonly ending: string;
  readonly id: (text: string) => string;
}

export interface RowOptions {
  readonly format: Exclude<OutputFormat, 'parquet'>;
  readonly rawIds?: boolean;
  /** In JSON Lines, in place of what comes before the node. */
  readonly opening?: string;
  /** Called at most once, when the first id is guarded against running as a formula. */
  readonly onWarning?: (message: string) => void;
}

const FORMULA = /^[\t\r\n]*[=+\-@]/;
const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
// Beyond RFC 4180, whatever a reader would trim or take for a comment.
const NEEDS_QUOTES = /["\r\n]|^[#%]*\s|\s$/;

const JSON_LINES: RowSyntax = {
  header: '',
  opening: '{"node":"',
  between: '","neighbor":"',
  beforeScore: '","score":',
  beforeOverlap: ',"overlap":',
  ending: '}\n',
  id: (text) => JSON.stringify(text).slice(1, -1),
};

export const looksLikeFormula = (text: string) => FORMULA.test(text) && !PLAIN_NUMBER.test(text);

export function rowSyntax({
  format,
  rawIds,
  onWarning,
  opening = JSON_LINES.opening,
}: RowOptions): RowSyntax {
  if (format === 'jsonl') return { ...JSON_LINES, opening };
  let warned = false;
  const guard = (text: string) => {
    if (rawIds || !looksLikeFormula(text)) return text;
    if (!warned) {
      onWarning?.(
        `ids that a spreadsheet would run as formulas, such as ${JSON.stringify(text.slice(0, 40))}, ` +
          "are written with a ' in front; --raw-ids turns this off",
      );
    }
    warned = true;
    return `'${text}`;
  };
  const separator = format === 'tsv' ? '\t' : ',';
  const quote = (text: string) =>
    text.includes(separator) || NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  return {
    header: `${['node', 'neighbor', 'score', 'overlap'].join(separator)}\n`,
    opening: '',
    between: separator,
    beforeScore: separator,
    beforeOverlap: separator,
    ending: '\n',
    id: (text) => quote(guard(text)),
  };
}
