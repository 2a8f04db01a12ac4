import type { Value } from '../../traces/table.js';
import type { ReadContext } from '../format.js';
import { keyOfFile, type PointRows, type TraceColumn } from '../group/point-rows.js';
import { Dictionary, encodeLabels } from '../point-list.js';
import { NO_POSITION } from '../position.js';
import { Faults } from './faults.js';
import { idColumn, keptColumns, takeCells } from './kept-columns.js';
import type { Layout } from './layout.js';
import { isRoundedBySpreadsheet, parsePlainNumber, toNumber } from './numbers.js';
import { cellOf, cellsOf, rawColumn, valueTypeOfColumn, type RawColumn, type RawTable } from './raw-table.js';
import { readNumbers, type NumberReading } from './read-numbers.js';
import { readPointRows } from './read-points.js';
import { quote, sameValue, toText } from './values.js';

const SEQ: NumberReading = {
  expected: 'a number',
  convert: (cell) => toNumber(cell),
  quickly: (text, start, end) => parsePlainNumber(text, start, end, false),
};

/** A table with one row a point. Rows with faults are left out. */
export function toPointRows(table: RawTable, layout: Layout, faults: Faults, context: ReadContext): PointRows {
  const { seqColumn, labelColumn, groupColumn, keyColumns } = layout;
  const points = readPointRows(table, layout, faults, context);
  const { accuracyM } = points;
  const seq = seqColumn === undefined ? undefined : readNumbers(table, seqColumn, SEQ, faults);

  const { keys, firstRows, kept, traces } = assignTraces(table, keyColumns, points.x, faults, context);
  const take = (values: Float64Array): Float64Array =>
    kept.length === table.length ? values : new Float64Array(kept).map((row) => values[row]);
  const labelCells = labelColumn === undefined ? undefined : cellsOf(table, labelColumn);
  const ids = idColumn(table, layout, firstRows, () => context.fileId);
  const others = keptColumns(table, layout).map((column) =>
    keyColumns.includes(column.name) ? takeCells(column, firstRows) : byTrace(column, kept, traces, firstRows.length),
  );
  const geometry = layout.position.kind === 'pair' ? undefined : rawColumn(table, layout.position.column);
  return {
    file: table.placeOf(0).file,
    keys,
    columns: [ids, ...others],
    labelColumn,
    groupColumn,
    planar: layout.planar || (geometry?.type === 'points' && geometry.points.planar),
    trace: traces,
    x: take(points.x),
    y: take(points.y),
    altitudeM: take(points.altitudeM),
    timeMs: take(points.timeMs),
    accuracyM:
      accuracyM && (kept.length === table.length ? accuracyM : Float32Array.from(kept, (row) => accuracyM[row])),
    seq: seq && take(seq),
    labels: labelCells && encodeLabels(Array.from(kept, (row) => toText(labelCells[row]))),
  };
}

/** The key and first row of each trace; and the rows that are kept, with the trace of each. */
function assignTraces(
  table: RawTable,
  keyColumns: readonly string[],
  x: Float64Array,
  faults: Faults,
  context: ReadContext,
): { keys: string[]; firstRows: number[]; kept: Uint32Array; traces: Uint32Array } {
  const keyCells = keyColumns.map((name) => cellsOf(table, name));
  const keys = new Dictionary();
  const firstRows: number[] = [];
  const rows = new Uint32Array(table.length);
  const traces = new Uint32Array(table.length);
  let count = 0;
  let trace = -1;
  for (let row = 0; row < table.length; row++) {
    if (faults.has(row)) continue;
    if (trace < 0 || !sameCells(keyCells, row, rows[count - 1])) {
      const key = keyCells.length === 0 ? keyOfFile(context.fileId) : keyOf(keyCells, row);
      const fault = keyCells.length === 0 ? undefined : faultOfId(keyCells, row, keyColumns[0]);
      if (fault) {
        // Such as a line of totals.
        if (Number.isNaN(x[row])) context.count(NO_POSITION, 1);
        else faults.add(row, fault);
        continue;
      }
      trace = keys.codeOf(key);
      if (trace === firstRows.length) firstRows.push(row);
    }
    rows[count] = row;
    traces[count++] = trace;
  }

  return { keys: keys.names, firstRows, kept: rows.subarray(0, count), traces: traces.slice(0, count) };
}

type Cells = readonly (readonly Value[])[];

function sameCells(columns: Cells, row: number, other: number): boolean {
  for (const cells of columns) if (cells[row] !== cells[other]) return false;
  return true;
}

function keyOf(columns: Cells, row: number): string {
  let key = toText(columns[0][row]);
  for (let index = 1; index < columns.length; index++) key += `\0${toText(columns[index][row])}`;
  return key;
}

export function faultOfId(columns: Cells, row: number, name: string, what = "the point's trace"): string | undefined {
  const id = columns[0][row];
  if (isRoundedBySpreadsheet(id)) {
    return (
      `the id ${quote(id)} has lost its last digits in a spreadsheet, and may stand for several movers. ` +
      `Export "${name}" as text.`
    );
  }
  if ((id !== null && id !== '') || columns.some((cells) => toText(cells[row]) !== '')) return undefined;
  return `column "${name}" is empty. Expected the id of ${what}. See --id-column.`;
}

/** Each trace's one value. A null says nothing. */
function byTrace(column: RawColumn, rows: Uint32Array, traces: Uint32Array, traceCount: number): TraceColumn {
  const values = new Array<Value>(traceCount).fill(null);
  const mixed = new Uint8Array(traceCount);
  const cells = 'values' in column ? column.values : undefined;
  for (let at = 0; at < rows.length; at++) {
    const trace = traces[at];
    const cell = mixed[trace] ? null : cells ? cells[rows[at]] : cellOf(column, rows[at]);
    if (cell === null) continue;
    if (values[trace] === null) values[trace] = cell;
    else if (!sameValue(values[trace], cell)) [values[trace], mixed[trace]] = [null, 1];
  }
  return { name: column.name, type: valueTypeOfColumn(column), values, mixed };
}
