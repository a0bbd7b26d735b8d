/** The flags for schemas/options/files.ts. */
import type { Command } from 'commander';

export function addInputFlags(command: Command): void {
  command
    .optionsGroup('Input (files, folders, globs, or - for stdin; what is left out is detected):')
    .option('--format <name>', 'edges, sets, adjacency, libsvm, matrix, lines, jsonl, mtx or parquet')
    .option('--node-column <column>', 'name, or number from 1 (default: by the names, else 1; 2 alone swaps)')
    .option('--dimension-column <column>', 'name, or number from 1 (default: by the names, else 2)')
    .option('--list-separator <text>', 'the dimension field holds several, with this between them')
    .option('--tokens <kind:N>', 'the dimension field is text, cut into char:N or word:N')
    .option('--weight-column <column>', "each edge's weight: a number, where 0 is no edge")
    .option(
      '--time-column <column>',
      "each edge's time, for --window: ISO 8601, or Unix seconds or milliseconds",
    )
    .option('--undirected', 'read each edge in both directions')
    .option('--header', 'the first row names the columns')
    .option('--no-header', 'the first row is data')
    .option('--separator <name>', 'comma, semicolon, tab, pipe, space, or the punctuation itself')
    .option('--quotes', 'trust double quotes, even around what look like rows')
    .option('--no-quotes', 'double quotes are part of the ids, and enclose nothing')
    .option('--comments', 'every line that starts with # or % is a comment')
    .option('--no-comments', 'no line is a comment')
    .option('--sheet <sheet>', 'of an Excel workbook: name, or number from 1')
    .option('--encoding <name>', 'such as utf-8, utf-16le, windows-1252 or shift_jis')
    .option('--skip-bad-rows', 'skip and count rows that cannot be read, instead of failing');
}

export function addOutputFlags(command: Command): void {
  command
    .optionsGroup('Output:')
    .option(
      '-o, --output <file>',
      'write here instead of stdout; .tsv, .jsonl, .parquet and .gz choose the format',
    )
    .option('--output-format <name>', 'csv, tsv, jsonl or parquet (default: from the extension, else csv)')
    .option('--raw-ids', 'in CSV, do not guard ids that a spreadsheet would run as formulas');
}
