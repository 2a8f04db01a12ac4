import { TraceWriter } from '../features/rewrite.js';
import { withResults } from '../model/rows.js';
import * as z from 'zod/mini';
import { defineStage } from '../pipeline/define.js';
import type { Transformer } from '../pipeline/transformer.js';
import { cutLogs, type CutBatch } from '../timeline/cut-logs.js';
import { thresholdsOf, type CutOptions } from '../timeline/settings.js';
import { tripsOf } from '../timeline/timeline.js';
import { idsOf, type TraceBatch } from '../traces/batch.js';
import { takeRows, type Table, type ValueColumn } from '../traces/table.js';
import { sharedLabel } from '../formats/point-list.js';

interface TripPoints {
  readonly trace: number;
  readonly trip: number | null;
  readonly indexes: Uint32Array;
}

/** The points of each trip that was seen. A trace with no times cannot be cut, and comes whole. */
function tripsIn({ batch, timelines }: CutBatch): TripPoints[] {
  const { offsets } = batch.points;
  return timelines.flatMap(({ track, episodes, unusable }, trace): TripPoints | TripPoints[] => {
    if (unusable === 'no times') {
      const indexes = new Uint32Array(offsets[trace + 1] - offsets[trace]).map((_, at) => offsets[trace] + at);
      return { trace, trip: null, indexes };
    }
    return tripsOf(episodes)
      .filter((parts) => parts.some(({ kind }) => kind === 'travel'))
      .map((parts) => ({
        trace,
        trip: parts[0].trip!,
        indexes: track.indexes.subarray(parts[0].from, parts.at(-1)!.to + 1),
      }));
  });
}

export const tripTraces = defineStage('trip-traces', z.object({}), () => (cut: CutBatch, context): TraceBatch => {
  const { rows, points, pointLabels, labelColumn, groupColumn } = cut.batch;
  const trips = tripsIn(cut);
  const traces = trips.map(({ trace }) => trace);
  const withTrips = new Set(traces);
  context.count('movers', rows.length);
  cut.timelines.forEach(({ unusable = 'no travel' }, trace) => {
    if (unusable === 'no times') context.count('movers left uncut: no times', 1);
    else if (!withTrips.has(trace)) context.count(`movers with no trip: ${unusable}`, 1);
  });

  const taken = new Uint32Array(trips.reduce((total, { indexes }) => total + indexes.length, 0));
  const out = new TraceWriter(points, taken.length);
  for (const { indexes } of trips) {
    taken.set(indexes, out.length);
    for (const index of indexes) out.copy(index);
    out.endTrace();
  }
  const { accuracyM } = points;
  const kept = { ...out.finish(), ...(accuracyM && { accuracyM: Float32Array.from(taken, (at) => accuracyM[at]) }) };
  const labels = pointLabels && { ...pointLabels, codes: Int32Array.from(taken, (at) => pointLabels.codes[at]) };

  const ids = idsOf(cut.batch);
  const [mover, ...others] = takeRows(rows, traces).columns.map((column): ValueColumn => {
    if (!labels || column.name !== labelColumn) return column;
    const values = trips.map((_, at) => sharedLabel(labels, kept.offsets[at], kept.offsets[at + 1]));
    return { name: column.name, type: 'string', values };
  });
  const names = trips.map(({ trace, trip }) => (trip === null ? ids[trace] : `${ids[trace]}#${trip}`));
  const table = withResults(
    { length: trips.length, columns: [{ name: 'id', type: 'string', values: names }, ...others] },
    [
      { ...mover, name: 'mover' },
      { name: 'trip', type: 'integer', values: trips.map(({ trip }) => trip) },
    ],
  ) as Table<ValueColumn>;
  // A column of the input may have been renamed to make way for ours.
  const renamed = (name?: string): string | undefined => {
    const at = others.findIndex((column) => column.name === name);
    return at < 0 ? undefined : table.columns[3 + at].name;
  };
  const roles = { labelColumn: renamed(labelColumn), groupColumn: renamed(groupColumn) ?? 'mover' };
  return { rows: table, points: kept, pointLabels: labels, ...roles };
});

/** The stage from logs to their trips, each a trace of cleaned fixes with the id `MOVER#TRIP`. */
export function cutIntoTrips(options: CutOptions = {}): Transformer<TraceBatch, TraceBatch> {
  return cutLogs(thresholdsOf(options)).andThen(tripTraces({}));
}
