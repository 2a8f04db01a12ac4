import type { PointLabels, TraceBatch } from '../../traces/batch.js';
import { idsOf, labelsOf } from '../../traces/batch.js';
import type { Piece } from '../format.js';
import type { ReadOptions } from '../options.js';
import { encodeLabels } from '../point-list.js';
import type { PointRows, TraceColumn } from './point-rows.js';

/** Whether traces that a file holds whole are to be grouped, as point rows are. */
export const joinsTraces = ({ joinById, mover, records }: ReadOptions): boolean =>
  records === undefined && (joinById === true || mover !== undefined);

/** With `joinById` or `mover`, any piece of a file becomes point rows. Otherwise it stays as it is. */
export function forMovers(piece: Piece, file: string, options: ReadOptions): Piece {
  if (!joinsTraces(options)) return piece;
  const rows = piece.kind === 'points' ? piece.rows : pointRowsOf(piece.batch, file, options);
  return { kind: 'points', rows: options.mover === undefined ? rows : ofOneMover(rows, options.mover) };
}

function ofOneMover(rows: PointRows, mover: string): PointRows {
  const keys = rows.keys.map(() => mover);
  const columns = [{ name: 'id', type: 'string', values: keys } as const, ...rows.columns.slice(1)];
  return { ...rows, keys, columns, oneMover: true };
}

function pointRowsOf(batch: TraceBatch, file: string, options: ReadOptions): PointRows {
  const { offsets, ...points } = batch.points;
  const trace = new Uint32Array(points.x.length);
  for (let row = 1; row < batch.rows.length; row++) trace.fill(row, offsets[row], offsets[row + 1]);
  const labelColumn = batch.labelColumn ?? (batch.pointLabels && (options.labelColumn ?? 'modality'));
  const labels = labelColumn === undefined ? undefined : (batch.pointLabels ?? labelsOfTraces(batch, trace));

  // A trace whose points disagree has a null label, which must not give way to that of the mover's next trace.
  const isMixed = (label: unknown, row: number): boolean =>
    label === null && labels!.codes.subarray(offsets[row], offsets[row + 1]).some((code) => code >= 0);
  const columns = batch.rows.columns.map((column): TraceColumn =>
    column.name === labelColumn
      ? { ...column, mixed: Uint8Array.from(column.values, (label, row) => Number(isMixed(label, row))) }
      : column,
  );
  return { file, keys: idsOf(batch), columns, labelColumn, groupColumn: batch.groupColumn, trace, ...points, labels };
}

/** Gives each point the label of its trace. */
function labelsOfTraces(batch: TraceBatch, trace: Uint32Array): PointLabels {
  const { names, codes } = encodeLabels(labelsOf(batch));
  return { names, codes: new Int32Array(trace).map((row) => codes[row]) };
}
