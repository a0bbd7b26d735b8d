/** The flags for schemas/options/files.ts. */
import type { Command } from 'commander';

export const GRAPH_ARGUMENT = ['<file...>', 'the graph: files, folders or globs; - is stdin'] as const;

/** For a command's help to lead with. */
export const COLUMN_FLAGS = { 'What to compare:': ['--node-column', '--dimension-column', '--header'] };

export function addInputFlags(command: Command): void {
  command
    .optionsGroup('Reading files (what is left out is detected):')
    .option(
      '--format <name>',
      'what a row holds: edges, sets, adjacency, libsvm, matrix or lines; or the kind of file: jsonl, mtx or parquet',
    )
    .option(
      '--node-column <column>',
      'the things to compare: a name, or a number from 1 (default: by the names, else 1)',
    )
    .option(
      '--dimension-column <column>',
      'what they have in common: a name, or a number from 1 (default: by the names, else the other of 1 and 2)',
    )
    .option('--list-separator <text>', 'the dimension column holds lists, with this between the items')
    .option(
      '--tokens <kind:N>',
      'the dimension column holds text: compare its runs of N characters (char:N) or words (word:N)',
    )
    .option('--weight-column <column>', "each edge's weight: a number, where 0 is no edge")
    .option(
      '--time-column <column>',
      "each edge's time, for --window: ISO 8601, or Unix seconds or milliseconds",
    )
    .option('--undirected', 'read each edge in both directions')
    .option('--header', 'the first row names the columns')
    .option('--no-header', 'the first row is data')
    .option(
      '--separator <name>',
      'between columns: comma, semicolon, tab, pipe, space, or the punctuation itself',
    )
    .option('--quotes', 'trust double quotes, even around what look like rows')
    .option('--no-quotes', 'double quotes are part of the ids, and enclose nothing')
    .option('--comments', 'every line that starts with # or % is a comment')
    .option('--no-comments', 'no line is a comment')
    .option('--sheet <sheet>', 'the sheet of an Excel workbook: a name, or a number from 1')
    .option('--encoding <name>', 'the text encoding, such as utf-8, utf-16le, windows-1252 or shift_jis')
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
    .option('--raw-ids', 'in CSV and TSV, do not guard ids that a spreadsheet would run as formulas');
}
