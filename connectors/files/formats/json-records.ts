import { FIRST_TWO, hasChosenColumns } from '../columns/choose.js';
import { rejectRow, type GraphFile } from './context.js';
import { EdgeRecords, openRecords } from './records.js';

/** What JSON Lines and a whole JSON document share: objects or arrays whose fields are a table's columns. */

export type JsonRecord = Record<string, unknown>;

export const isRecord = (value: unknown): value is JsonRecord => typeof value === 'object' && value !== null;

/** Chooses the fields from the first records, and returns what adds each record. */
export function openJsonRecords(
  file: GraphFile,
  sample: readonly JsonRecord[],
): (line: number, record: unknown) => void {
  const first = sample.at(0) ?? [];
  const keys = new Set(sample.flatMap((record) => (Array.isArray(record) ? [] : Object.keys(record))));
  if (keys.has('dimension')) keys.delete('dimensions');
  const names = Array.isArray(first) ? undefined : [...keys];
  const fields =
    names ?? Array.from({ length: Math.max(Object.keys(first).length, 2) }, (_, at) => String(at));
  const rows = sample.map((record) => fields.map((key) => fieldOf(record, key)));
  const records =
    sample.length === 0
      ? new EdgeRecords(file, FIRST_TWO)
      : openRecords(file, { width: fields.length, names, rows }, 'JSON');
  const readsChanges = hasChosenColumns(file.graph.options);
  return (line, record) => {
    if (!isRecord(record))
      rejectRow(file, line, `the ${file.reading.unit} is neither an object nor an array`);
    else if (isChange(record) && !readsChanges) {
      rejectRow(
        file,
        line,
        'the line is a change, not an edge',
        'watch and kafka load --changes read changes',
      );
    } else records.add(line, (at) => fieldOf(record, fields[at]));
  };
}

/** An `add` is an edge. The others depend on what came before them. */
function isChange({ op }: JsonRecord): boolean {
  return op === 'remove' || op === 'set' || op === 'delete' || op === 'delete-dimension';
}

/** Edges and whole sets may be mixed in a file. */
function fieldOf(record: JsonRecord, key: string): unknown {
  if (Object.hasOwn(record, key)) return record[key];
  if (key === 'dimension') return record.dimensions;
  return key === 'dimensions' ? record.dimension : undefined;
}
