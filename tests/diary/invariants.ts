// What holds for any diary, and for any with its homes hidden.
import { expect } from '@jest/globals';
import { Plane, type Position } from '../../lib/diary/position.js';
import { total, type Row, type Tables } from './log.js';

/** The tables must be of one mover. */
export function expectToAddUp({ movers, stays, trips, legs, gaps, locations, days }: Tables, modes: readonly string[]) {
  const sums = (rows: Row[], ...columns: string[]) => columns.map((column) => total(rows, column));
  const about = (values: number[]) => values.map((value) => expect.closeTo(value, 2));

  expect(sums(days, 'distance_m', 'travel_s')).toEqual(about(sums(legs, 'distance_m', 'duration_s')));
  for (const mode of modes) {
    const own = legs.filter((leg) => leg.pred_modality === mode);
    expect(sums(days, `${mode}_m`, `${mode}_s`)).toEqual(about(sums(own, 'distance_m', 'duration_s')));
  }
  expect(sums(days, 'trips', 'points')).toEqual([trips.length, movers[0].points - movers[0].dropped]);
  for (const day of days) {
    expect(day.trips).toBe(trips.filter((trip) => trip.start_local.startsWith(day.date)).length);
    expect(day.observed_s).toBeCloseTo(day.travel_s + day.still_s, 2);
    const spanMs = Math.min(day.end, movers[0].end) - Math.max(day.start, movers[0].start);
    expect(day.observed_s + day.gap_s + day.hidden_s).toBeCloseTo(spanMs / 1000, 2);
  }
  expect(sums(locations, 'visits', 'dwell_s')).toEqual(about([stays.length, total(stays, 'duration_s')]));

  for (const trip of trips) {
    const [ownLegs, waits, ownGaps] = [legs, stays, gaps].map((rows) => rows.filter((it) => it.trip === trip.trip));
    const seconds = [ownLegs, waits, ownGaps].map((rows) => total(rows, 'duration_s'));
    expect([trip.legs, trip.distance_m, trip.duration_s - trip.hidden_s, trip.wait_s, trip.gap_s]).toEqual(
      about([ownLegs.length, total(ownLegs, 'distance_m'), seconds[0] + seconds[1] + seconds[2], ...seconds.slice(1)]),
    );
  }
  const numbers = new Set([null, ...trips.map(({ trip }) => trip)]);
  expect([...legs, ...stays, ...gaps].filter(({ trip }) => !numbers.has(trip))).toEqual([]);

  for (const rows of [[...stays, ...legs, ...gaps], trips, days]) {
    const sorted = rows.toSorted((a, b) => a.start - b.start || a.end - b.end);
    expect(sorted.filter((row, at) => row.end < row.start || (at > 0 && row.start < sorted[at - 1].end))).toEqual([]);
  }
}

/** Every position in any column of the rows. */
export const positionsIn = (rows: readonly Row[]): Position[] =>
  rows.flatMap((row) => [
    ...Object.keys(row).flatMap((name) =>
      name.endsWith('lon') ? { x: row[name], y: row[`${name.slice(0, -3)}lat`] } : [],
    ),
    ...(row.coordinates ?? []).map(([x, y]: number[]) => ({ x, y })),
  ]);

export function nearestM(place: Position, positions: readonly Position[]) {
  const plane = new Plane(place, false);
  return positions.reduce((least, { x, y }) => Math.min(least, plane.distanceM(x, y)), Infinity);
}
