import type { Points } from '../../traces/points.js';
import type { Value } from '../../traces/table.js';
import { ifStated, statedAccuracy } from '../accuracy.js';
import { Faults } from './faults.js';
import type { AccuracyColumn } from './find-accuracy.js';
import { GeometryFault, parseLiteral } from './geometry.js';
import { parsePlainNumber, toMetres } from './numbers.js';
import { cellsOf, rawColumn, type RawTable } from './raw-table.js';
import { readNumbers } from './read-numbers.js';
import { isList } from './records.js';
import { unnest } from './reshape.js';

// An accuracy only advises, so a value that cannot be read is no fault: its fix states none.

const tableWith = (table: RawTable, { within }: AccuracyColumn): RawTable =>
  within === undefined ? table : { ...table, columns: unnest(rawColumn(table, within)) };

/** The accuracy of each row that is a point. */
export function readAccuracies(
  table: RawTable,
  columns: readonly AccuracyColumn[],
  decimalComma: boolean,
): Float32Array | undefined {
  if (columns.length === 0) return undefined;
  const accuracyM = new Float32Array(table.length).fill(NaN);
  for (const source of columns) {
    const { column, metresInUnit } = source;
    const reading = {
      expected: 'metres',
      convert: (cell: Value) => toMetres(cell, metresInUnit, decimalComma) || 0,
      quickly: (text: string, start: number, end: number) =>
        parsePlainNumber(text, start, end, decimalComma) * metresInUnit,
    };
    const metres = readNumbers(tableWith(table, source), column, reading, new Faults());
    for (let row = 0; row < metres.length; row++) accuracyM[row] ||= statedAccuracy(metres[row]);
  }
  return ifStated(accuracyM).accuracyM;
}

function itemsOf(cell: Value): readonly Value[] {
  try {
    const list = typeof cell === 'string' ? parseLiteral(cell) : cell;
    return isList(list) ? list.flat() : [];
  } catch (error) {
    if (error instanceof GeometryFault) return [];
    throw error;
  }
}

/** The traces of a table, with the accuracies of the lists beside them that have an item for each point. */
export function withAccuracyLists(points: Points, table: RawTable, columns: readonly AccuracyColumn[]): Points {
  const { offsets } = points;
  let accuracyM: Float32Array | undefined;
  for (const source of columns) {
    for (const [row, cell] of cellsOf(tableWith(table, source), source.column).entries()) {
      const items = itemsOf(cell);
      if (items.length === 0 || items.length !== offsets[row + 1] - offsets[row]) continue;
      accuracyM ??= new Float32Array(points.x.length).fill(NaN);
      for (let at = 0; at < items.length; at++)
        accuracyM[offsets[row] + at] ||= statedAccuracy(toMetres(items[at], source.metresInUnit, false));
    }
  }
  return { ...points, ...ifStated(accuracyM) };
}
