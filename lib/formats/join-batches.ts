import type { TraceBatch } from '../traces/batch.js';
import { allocatePoints, offsetsOf } from '../traces/points.js';
import { Dictionary } from './point-list.js';

function shapeOf({ rows, points, labelColumn, groupColumn, pointLabels }: TraceBatch): string {
  const columns = rows.columns.map(({ name, type }) => [name, type]);
  return JSON.stringify([columns, points.planar, labelColumn, groupColumn, pointLabels !== undefined]);
}

export const canJoin = (a: TraceBatch, b: TraceBatch): boolean => shapeOf(a) === shapeOf(b);

/** One batch from several that `canJoin`. */
export function joinBatches(batches: readonly TraceBatch[]): TraceBatch {
  const [first] = batches;
  if (batches.length === 1) return first;
  const lengths = batches.flatMap(({ points: { offsets } }) =>
    Array.from(offsets.subarray(1), (end, at) => end - offsets[at]),
  );
  const points = allocatePoints(offsetsOf(lengths), first.points.planar);
  const hasAccuracy = batches.some((batch) => batch.points.accuracyM);
  const accuracyM = hasAccuracy ? new Float32Array(points.x.length).fill(NaN) : undefined;
  const labels = new Dictionary();
  const codes = new Int32Array(first.pointLabels ? points.x.length : 0);
  let start = 0;
  for (const batch of batches) {
    for (const name of ['x', 'y', 'altitudeM', 'timeMs'] as const) points[name].set(batch.points[name], start);
    accuracyM?.set(batch.points.accuracyM ?? [], start);
    const renumbered = batch.pointLabels?.names.map((name) => labels.codeOf(name)) ?? [];
    batch.pointLabels?.codes.forEach((code, at) => (codes[start + at] = code < 0 ? -1 : renumbered[code]));
    start += batch.points.x.length;
  }
  const columns = first.rows.columns.map((column, index) => ({
    ...column,
    values: batches.flatMap(({ rows }) => rows.columns[index].values),
  }));
  const pointLabels = first.pointLabels && { names: labels.names, codes };
  const rows = { length: lengths.length, columns };
  return { ...first, rows, points: accuracyM ? { ...points, accuracyM } : points, pointLabels };
}
