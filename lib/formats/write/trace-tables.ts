import { takeRows, type Column, type Table, type Value, type ValueColumn } from '../../traces/table.js';
import type { PointLabels, TraceBatch } from '../../traces/batch.js';
import { POINT_ACCURACY, POINT_LABELS } from '../columns/names.js';
import { toNumber } from '../columns/numbers.js';
import { toText } from '../columns/values.js';

/** Moves the input's columns out of the way of ours. */
function renamed(columns: readonly ValueColumn[], ours: readonly Column[]): ValueColumn[] {
  const isOurs = (name: string): boolean => ours.some((column) => column.name === name.toLowerCase());
  return columns.map((column) => (isOurs(column.name) ? { ...column, name: `input_${column.name}` } : column));
}

const labelAt = ({ names, codes }: PointLabels, at: number): string | null => (codes[at] < 0 ? null : names[codes[at]]);

/** The shortest decimal that reads back as the same 32-bit number: 4.7, and not 4.699999809265137. */
function shortest(float: number): number | null {
  if (Number.isNaN(float)) return null;
  for (let digits = 6; digits < 9 && !Number.isInteger(float); digits++) {
    const decimal = Number(float.toPrecision(digits));
    if (Math.fround(decimal) === float) return decimal;
  }
  return float;
}

/**
 * One row a trace. A trace whose points differ in their labels has them all in `point_labels`, and one whose points
 * state their accuracy has that in `point_accuracy_m`.
 */
export function traceTable({ rows, points, pointLabels }: TraceBatch): Table {
  const [id, ...others] = rows.columns;
  const ours: Column[] = [{ name: 'coordinates', type: 'points', points }];
  if (pointLabels) {
    const values = Array.from({ length: rows.length }, (_, row): Value => {
      const start = points.offsets[row];
      const codes = pointLabels.codes.subarray(start, points.offsets[row + 1]);
      return codes.every((code) => code === codes[0])
        ? null
        : Array.from(codes, (_, at) => labelAt(pointLabels, start + at));
    });
    if (values.some((value) => value !== null)) ours.push({ name: POINT_LABELS, type: { list: 'string' }, values });
  }
  const { offsets, accuracyM } = points;
  if (accuracyM) {
    const values = Array.from({ length: rows.length }, (_, row): Value => {
      const list = Array.from(accuracyM.subarray(offsets[row], offsets[row + 1]), shortest);
      return list.some((metres) => metres !== null) ? list : null;
    });
    ours.push({ name: POINT_ACCURACY, type: { list: 'float' }, values });
  }
  return { length: rows.length, columns: [id, ours[0], ...renamed(others, ours), ...ours.slice(1)] };
}

/** One row a point. A trace with no points keeps one row, with no position. */
export function pointTable({ rows, points, pointLabels, labelColumn }: TraceBatch): Table {
  const traces: number[] = [];
  const places: number[] = [];
  for (let trace = 0; trace < rows.length; trace++) {
    const [start, end] = [points.offsets[trace], points.offsets[trace + 1]];
    for (let at = start; at < Math.max(end, start + 1); at++) {
      traces.push(trace);
      places.push(at < end ? at : -1);
    }
  }
  const numbers = (name: string, values: Float64Array): ValueColumn => ({
    name,
    type: 'float',
    values: places.map((at) => (at < 0 || Number.isNaN(values[at]) ? null : values[at])),
  });
  const time = numbers('time_ms', points.timeMs);
  const ours: ValueColumn[] = [
    {
      name: 'seq',
      type: 'integer',
      values: places.map((at, row) => (at < 0 ? null : at - points.offsets[traces[row]])),
    },
    numbers(points.planar ? 'x' : 'lon', points.x),
    numbers(points.planar ? 'y' : 'lat', points.y),
    numbers('alt', points.altitudeM),
    time.values.every((ms) => ms === null || Number.isSafeInteger(ms)) ? { ...time, type: 'integer' } : time,
  ];
  const [id, ...others] = takeRows(rows, traces).columns.map((column): ValueColumn => {
    if (!pointLabels || column.name !== labelColumn) return column;
    const values = places.map((at, row) => (at < 0 ? toText(column.values[row]) || null : labelAt(pointLabels, at)));
    return { name: column.name, type: 'string', values };
  });
  const { accuracyM } = points;
  if (!accuracyM) return { length: traces.length, columns: [id, ...ours, ...renamed(others, ours)] };

  const values = places.map((at) => (at < 0 ? null : shortest(accuracyM[at])));
  const accuracy: ValueColumn = { name: 'accuracy_m', type: 'float', values };
  // An input's own `accuracy_m` passes through if it is constant, and would only say the same again.
  const repeatsOurs = ({ name, values: cells }: ValueColumn): boolean =>
    name === accuracy.name &&
    cells.every((cell, row) => values[row] === null || cell === null || toNumber(cell) === values[row]);
  const kept = others.filter((column) => !repeatsOurs(column));
  return { length: traces.length, columns: [id, ...ours, ...renamed(kept, [...ours, accuracy]), accuracy] };
}
