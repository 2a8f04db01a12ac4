import type { Points } from '../traces/points.js';
import { distanceM } from '../traces/metres.js';
import { DEFAULT_THRESHOLDS, MINUTE_MS } from './settings.js';
import { timelineOf, tripsOf } from './timeline.js';

const ACTIVITY_MS = DEFAULT_THRESHOLDS.activityMinutes * MINUTE_MS;
const PROBE_EVERY_MS = ACTIVITY_MS / 3;
const SLOW_M = 250;

/** A quick look for a pause: little way made from one probe to the next but one, or a jump in time. */
function mayPause(points: Points, first: number, end: number): boolean {
  const { timeMs } = points;
  for (let at = first + 1, probe = first, earlier = first; at < end; at++) {
    if (Math.abs(timeMs[at] - timeMs[at - 1]) >= ACTIVITY_MS) return true;
    if (Math.abs(timeMs[at] - timeMs[probe]) < PROBE_EVERY_MS) continue;
    if (earlier !== probe && distanceM(points, earlier, at) < SLOW_M) return true;
    [earlier, probe] = [probe, at];
  }
  return false;
}

/** Whether a trace plainly holds several trips. It costs next to nothing for one that is brief or never pauses. */
export function holdsManyTrips(points: Points, trace: number): boolean {
  const [first, end] = [points.offsets[trace], points.offsets[trace + 1]];
  if (!(Math.abs(points.timeMs[end - 1] - points.timeMs[first]) > ACTIVITY_MS) || !mayPause(points, first, end))
    return false;
  return tripsOf(timelineOf(points, trace, DEFAULT_THRESHOLDS, { count() {} }).episodes).length > 1;
}
