import { HOUR_MS, MINUTE_MS, type Thresholds } from './settings.js';
import type { Track } from './track.js';

/** A device that logs seldom may miss one fix without leaving a gap. */
const INTERVALS_IN_A_GAP = 2.5;

/** The middle one of the three intervals next to `fix`, or the shorter of two. Infinite with none. */
function intervalBesideMs(track: Track, fix: number, direction: 1 | -1): number {
  const intervals: number[] = [];
  for (let at = fix; intervals.length < 3 && at + direction >= 0 && at + direction < track.length; at += direction) {
    intervals.push(Math.abs(track.elapsedMs(at, at + direction)));
  }
  return intervals.sort((a, b) => a - b)[intervals.length === 3 ? 1 : 0] ?? Infinity;
}

/** Whether the device fell silent between `fix` and the next, by the measure of its own rate on either side. */
export function isSilence(track: Track, fix: number, thresholds: Thresholds): boolean {
  const intervalMs = track.elapsedMs(fix, fix + 1);
  if (intervalMs <= thresholds.gapMinutes * MINUTE_MS) return false;
  if (intervalMs >= Math.min(thresholds.longGapMinutes * MINUTE_MS, thresholds.maxSilenceHours * HOUR_MS)) return true;
  const usualMs = Math.min(intervalBesideMs(track, fix, -1), intervalBesideMs(track, fix + 1, 1));
  return usualMs === Infinity || intervalMs > INTERVALS_IN_A_GAP * usualMs;
}

/** Slow for a vehicle in a city, from door to door. */
const SLOW_RIDE_MPS = 4;

/** Whether a gap ends a trip: it is long, or even a slow ride across it would leave time for an activity. */
export function isLongGap(elapsedMs: number, straightM: number, thresholds: Thresholds): boolean {
  const spareMs = elapsedMs - (1000 * straightM) / SLOW_RIDE_MPS;
  return elapsedMs >= thresholds.longGapMinutes * MINUTE_MS || spareMs >= thresholds.activityMinutes * MINUTE_MS;
}
