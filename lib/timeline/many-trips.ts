import { distanceM } from '../traces/metres.js';
import type { Points } from '../traces/points.js';
import { isLongGap } from './gaps.js';
import { DEFAULT_THRESHOLDS, MINUTE_MS } from './settings.js';
import { cutLog, tripsOf } from './timeline.js';

const PROBE_EVERY_MS = MINUTE_MS;
const MOVE_M = 150;
/** A jump to a tower and back makes two. */
const MOVES_IN_A_TRIP = 3;
/** So rough a look takes a long wait for an activity, and needs a margin. */
const PLAIN = { ...DEFAULT_THRESHOLDS, activityMinutes: 20 };

/**
 * Whether a trace plainly holds several trips. Cutting it would cost as much as a small model does, so this only
 * follows a fix a minute, and looks for a pause with several moves on either side.
 */
export function holdsManyTrips(points: Points, trace: number): boolean {
  const { x, y, timeMs, offsets } = points;
  let [anchor, moves, afterTrip] = [-1, 0, false];
  for (let at = offsets[trace], end = offsets[trace + 1], latestMs = -Infinity; at < end; at++) {
    const sinceMs = timeMs[at] - latestMs;
    if (!(Math.abs(sinceMs) >= PROBE_EVERY_MS) || (x[at] === 0 && y[at] === 0)) continue;
    // Times out of order need the real thing.
    if (sinceMs < 0) return tripsOf(cutLog(points, trace, DEFAULT_THRESHOLDS, { count() {} }).episodes).length > 1;
    latestMs = timeMs[at];
    if (anchor < 0) anchor = at;
    const movedM = distanceM(points, anchor, at);
    if (movedM < MOVE_M) continue;
    if (isLongGap(latestMs - timeMs[anchor], movedM, PLAIN)) {
      afterTrip ||= moves >= MOVES_IN_A_TRIP;
      moves = 0;
    }
    if (++moves >= MOVES_IN_A_TRIP && afterTrip) return true;
    anchor = at;
  }
  return false;
}
