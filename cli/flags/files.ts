/** The flags for schemas/options/files.ts. */
import type { Command } from 'commander';

export function addInputFlags(command: Command): void {
  command
    .optionsGroup('Input (- is stdin; what is left out is detected):')
    .option('--format <name>', 'edges, sets (one a line), jsonl, mtx or parquet')
    .option('--node-column <column>', 'name, or number from 1 (default: 1; 2 alone swaps the columns)')
    .option('--dimension-column <column>', 'name, or number from 1 (default: 2)')
    .option(
      '--time-column <column>',
      "each edge's time, for --window: ISO 8601, or Unix seconds or milliseconds",
    )
    .option('--undirected', 'read each edge in both directions')
    .option('--header', 'the first row names the columns')
    .option('--no-header', 'the first row is data')
    .option('--separator <name>', 'comma, semicolon, tab, pipe, space, or the punctuation itself')
    .option('--no-quotes', 'double quotes are part of the ids, and enclose nothing')
    .option('--encoding <name>', 'such as utf-8, utf-16le, windows-1252 or shift_jis')
    .option('--skip-bad-rows', 'skip and count rows that cannot be read, instead of failing');
}

export function addOutputFlags(command: Command): void {
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write here instead of stdout; .jsonl and .gz choose format and gzip')
    .option('--output-format <name>', 'csv, tsv or jsonl (default: from the extension, else csv)')
    .option('--raw-ids', 'in CSV, do not guard ids that a spreadsheet would run as formulas');
}
