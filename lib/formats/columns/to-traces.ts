import { counted } from '../../counted.js';
import type { Value } from '../../traces/table.js';
import type { PointLabels, TraceBatch } from '../../traces/batch.js';
import { takePoints, type Points } from '../../traces/points.js';
import type { ReadContext } from '../format.js';
import { joinsTraces } from '../group/movers.js';
import { encodeLabels } from '../point-list.js';
import { timeParser } from '../time/parse.js';
import { Faults } from './faults.js';
import type { GeometryPosition } from './find-geometry.js';
import { GeometryFault, parseLiteral } from './geometry.js';
import { idColumn, keptColumns, takeCells } from './kept-columns.js';
import type { Layout } from './layout.js';
import { POINT_LABELS } from './names.js';
import { isMissing } from './numbers.js';
import { cellsOf, type RawTable } from './raw-table.js';
import { withAccuracyLists } from './read-accuracy.js';
import { readGeometries } from './read-geometries.js';
import { readTimes } from './read-times.js';
import { isList } from './records.js';
import { unitInName } from './time-content.js';
import { faultOfId } from './to-point-rows.js';
import { quote, toText } from './values.js';

/** A table with one row a trace. Rows with faults are left out. */
export function toTraces(
  table: RawTable,
  layout: Layout,
  position: GeometryPosition,
  faults: Faults,
  context: ReadContext,
): TraceBatch {
  const timed = withTimes(readGeometries(table, layout, position, faults, context), table, layout, faults);
  const points = withAccuracyLists(timed, table, layout.accuracy ?? []);
  const labelLists = readLists(table, POINT_LABELS, points, faults);
  if (joinsTraces(context.options)) checkIds(table, layout, faults);
  const rows = Array.from({ length: table.length }, (_, row) => row).filter((row) => !faults.has(row));

  const ids = idColumn(table, layout, rows, (row) => {
    if (layout.namedAfterFile) return context.fileId;
    const place = table.placeOf(row);
    return `${context.fileId}:${place.line ?? place.row ?? row + 1}`;
  });
  const others = keptColumns(table, layout).map((column) => takeCells(column, rows));
  const { labelColumn, groupColumn } = layout;

  let pointLabels: PointLabels | undefined;
  if (labelLists.some((list) => list !== null)) {
    const labels = cellsOf(table, labelColumn ?? '');
    const { offsets } = points;
    const ofRow = (row: number): readonly Value[] =>
      labelLists[row] ?? new Array<Value>(offsets[row + 1] - offsets[row]).fill(labels[row]);
    pointLabels = encodeLabels(rows.flatMap((row) => ofRow(row).map(toText)));
  }
  return {
    rows: { length: rows.length, columns: [ids, ...others] },
    points: rows.length === table.length ? points : takePoints(points, rows),
    labelColumn,
    groupColumn,
    pointLabels,
  };
}

/** Rows whose ids are empty, or were rounded, would be joined into a mover that does not exist. */
function checkIds(table: RawTable, { idColumns }: Layout, faults: Faults): void {
  if (idColumns.length === 0) return;
  const cells = idColumns.map((name) => cellsOf(table, name));
  for (let row = 0; row < table.length; row++) {
    const fault = faultOfId(cells, row, idColumns[0], "the trace's mover");
    if (fault) faults.add(row, fault);
  }
}

/** A column of lists that have an item for each point of their row's trace. */
function readLists(table: RawTable, name: string, { offsets }: Points, faults: Faults): (readonly Value[] | null)[] {
  return cellsOf(table, name).map((cell, row) => {
    if (isMissing(cell)) return null;
    const count = offsets[row + 1] - offsets[row];
    try {
      const list = typeof cell === 'string' ? parseLiteral(cell) : cell;
      if (isList(list) && list.flat().length === count) return list.flat();
    } catch (error) {
      if (!(error instanceof GeometryFault)) throw error;
    }
    faults.add(
      row,
      `column "${name}" has ${quote(cell)}. Expected a list of ${counted(count, 'items')}, one for each point.`,
    );
    return null;
  });
}

function withTimes(points: Points, table: RawTable, layout: Layout, faults: Faults): Points {
  const { timesColumn, intervalMs, time } = layout;
  if (timesColumn === undefined && intervalMs === undefined) return points;
  const { offsets } = points;
  const timeMs = points.timeMs.slice();
  if (timesColumn !== undefined) {
    const parse = timeParser(layout.geometryTimes, unitInName(timesColumn));
    readLists(table, timesColumn, points, faults).forEach((list, row) => {
      list?.forEach((item, index) => {
        const ms = (timeMs[offsets[row] + index] = parse(toText(item)));
        if (!Number.isNaN(ms) || isMissing(item)) return;
        faults.add(row, `column "${timesColumn}" has ${quote(item)}. Expected a time. See --time-unit.`);
      });
    });
  } else {
    const startsMs = time ? readTimes(table, time, faults) : new Float64Array(table.length);
    startsMs.forEach((startMs, row) => {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) timeMs[at] = startMs + (at - offsets[row]) * intervalMs!;
    });
  }
  return { ...points, timeMs };
}
