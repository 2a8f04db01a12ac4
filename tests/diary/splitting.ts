// Cuts a log in two inside its activities.
import { Random } from '../../lib/random.js';
import type { TraceBatch } from '../../lib/traces/batch.js';
import { cells, type Row, type Tables } from './log.js';

const MARGIN_MS = 10 * 60_000;

function partOf({ rows, points }: TraceBatch, from: number, to: number): TraceBatch {
  const [x, y, altitudeM, timeMs] = [points.x, points.y, points.altitudeM, points.timeMs].map((it) =>
    it.slice(from, to),
  );
  const [offsets, accuracyM] = [Uint32Array.of(0, to - from), points.accuracyM?.slice(from, to)];
  return { rows, points: { ...points, offsets, x, y, altitudeM, timeMs, accuracyM } };
}

/** Up to `count` cuts of one log. On either side of each, ten minutes or more of the activity's fixes are left. */
export function cutsOf(batch: TraceBatch, stays: readonly Row[], seed: number, count: number) {
  const random = new Random(seed);
  const { timeMs } = batch.points;
  const cuts = stays.flatMap((stay) => {
    const { start, end } = stay;
    const isInside = (at: number) => timeMs[at] >= start + MARGIN_MS && timeMs[at] <= end - MARGIN_MS;
    const choices = [...timeMs.keys()].filter((at) => isInside(at - 1) && isInside(at));
    return choices.length > 0 ? { stay, at: choices[random.below(choices.length)] } : [];
  });
  return random
    .shuffle(cuts)
    .slice(0, count)
    .map(({ stay, at }) => ({ stay, at, parts: [partOf(batch, 0, at), partOf(batch, at, timeMs.length)] }));
}

/** All of the trips and legs but their numbers, which count from the start of a log; less those that touch `stay`. */
export function travelOf(all: readonly Tables[], stay?: Row) {
  const diaries = all.map(({ trips, legs }) => {
    const apart = trips.filter(({ start, end }) => !stay || end < stay.start || start > stay.end);
    return { trips: apart, legs: legs.filter((leg) => apart.some(({ trip }) => trip === leg.trip)) };
  });
  const shared = ['start', 'end', 'distance_m'];
  const ends = ['origin_lon', 'origin_lat', 'destination_lon', 'destination_lat'];
  return {
    trips: diaries.flatMap(({ trips }) => cells(trips, ...shared, 'main_mode', 'wait_s', 'gap_s', ...ends)),
    legs: diaries.flatMap(({ legs }) => cells(legs, ...shared, 'pred_modality', 'confidence')),
  };
}
