/** A sparse matrix from scipy.sparse.save_npz. Rows are nodes and columns dimensions, each named by its index from 0. */
import { InputError } from '../../../schemas/errors.js';
import { refuseOversize } from '../byte-source.js';
import { rejectRow, type GraphFile } from '../formats/context.js';
import { RowEdges, warnOfStoredZeros, wrongFormat } from '../formats/row-edges.js';
import type { Archive } from './archive-entries.js';
import { numbersIn, textIn, type Numbers } from './npy.js';

/** The row and the column of each stored value. They are asked for in order. */
interface Places {
  rowOf(entry: number): number | bigint;
  columnOf(entry: number): number | bigint;
}

export async function* readNpz(file: GraphFile, archive: Archive): AsyncGenerator<number> {
  const { graph, reading } = file;
  const { format } = graph.options;
  if (format !== undefined && format !== 'matrix' && format !== 'edges')
    throw wrongFormat(file, 'a SciPy matrix');
  for (const [name, size] of archive.sizes) refuseOversize(`${reading.name}: ${name}`, size);
  if (!archive.sizes.has('format.npy')) {
    throw new InputError(
      `${reading.name} holds NumPy arrays, not a sparse matrix; write it with scipy.sparse.save_npz`,
    );
  }
  const layout = textIn(await archive.read('format.npy'));
  const numbers = async (name: string) => numbersIn(await archive.read(`${name}.npy`)).values;
  if (!['csr', 'csc', 'coo'].includes(layout) || (await numbers('shape')).length !== 2) {
    throw new InputError(
      `${reading.name}: only csr, csc and coo matrices of two axes are read; save the matrix's tocsr()`,
    );
  }
  const rowEdges = new RowEdges(file, {
    form: 'a SciPy matrix',
    row: 'row index',
    item: 'column index',
    hasValues: true,
  });
  reading.format = `SciPy ${layout} matrix`;
  const data = await numbers('data');
  const places =
    layout === 'coo'
      ? await coordinates(archive, data.length)
      : compressed(layout === 'csr', await numbers('indptr'), await numbers('indices'), data.length);

  let [zeros, lastRow] = [0, -1 as number | bigint];
  for (let entry = 0; entry < data.length; entry++) {
    const [row, column, value] = [places.rowOf(entry), places.columnOf(entry), Number(data[entry])];
    const fault = Number.isNaN(value) ? 'the value is NaN' : rowEdges.weigh(value);
    if (fault !== undefined) rejectRow(file, Number(row), `in column ${column}, ${fault}`);
    else if (value === 0) zeros++;
    else {
      if (row !== lastRow) rowEdges.startRow(String((lastRow = row)));
      if (value !== 1 && !rowEdges.weighted) reading.unusedWeight = 'the values';
      rowEdges.addText(String(column));
      reading.rows++;
    }
    if (graph.edges.hasFullBatch) yield entry / data.length;
  }
  warnOfStoredZeros(file, zeros);
}

function compressed(byRow: boolean, starts: Numbers, indices: Numbers, count: number): Places {
  if (indices.length !== count || Number(starts[starts.length - 1]) !== count)
    throw new Error('its arrays differ in length');
  let line = 0;
  const lineOf = (entry: number) => {
    while (starts[line + 1] <= entry) line++;
    return line;
  };
  const indexOf = (entry: number) => indices[entry];
  return byRow ? { rowOf: lineOf, columnOf: indexOf } : { rowOf: indexOf, columnOf: lineOf };
}

async function coordinates(archive: Archive, count: number): Promise<Places> {
  const read = async (name: string) => numbersIn(await archive.read(`${name}.npy`));
  if (archive.sizes.has('coords.npy')) {
    const { values, byColumn } = await read('coords');
    if (values.length !== 2 * count || byColumn) throw new Error('its arrays differ in shape');
    return { rowOf: (entry) => values[entry], columnOf: (entry) => values[count + entry] };
  }
  const [rows, columns] = [(await read('row')).values, (await read('col')).values];
  if (rows.length !== count || columns.length !== count) throw new Error('its arrays differ in length');
  return { rowOf: (entry) => rows[entry], columnOf: (entry) => columns[entry] };
}
