import { distanceM } from '../traces/metres.js';
import { allocatePoints, type Points } from '../traces/points.js';
import { DEFAULT_THRESHOLDS, MINUTE_MS } from './settings.js';
import { cutLog, tripsOf } from './timeline.js';

const PROBE_EVERY_MS = MINUTE_MS;
const PAUSE = { ms: (DEFAULT_THRESHOLDS.activityMinutes - 1) * MINUTE_MS, withinM: 200 };

/** A fix a minute. */
function probesOf({ timeMs, offsets }: Points, trace: number): number[] {
  const probes: number[] = [];
  for (let at = offsets[trace], end = offsets[trace + 1], latestMs = NaN; at < end; at++) {
    if (Math.abs(timeMs[at] - latestMs) < PROBE_EVERY_MS || Number.isNaN(timeMs[at])) continue;
    latestMs = timeMs[at];
    probes.push(at);
  }
  return probes;
}

/** Whether the mover goes somewhere, is there or unseen for a while, and then goes on. */
function pausesOnTheWay(points: Points, probes: readonly number[]): boolean {
  for (let at = 1, anchor = 0; at < probes.length; at++) {
    if (distanceM(points, probes[anchor], probes[at]) < PAUSE.withinM) continue;
    if (anchor > 0 && Math.abs(points.timeMs[probes[at]] - points.timeMs[probes[anchor]]) >= PAUSE.ms) return true;
    anchor = at;
  }
  return false;
}

/** Whether a trace plainly holds several trips. It looks at few fixes, so that it costs `classify` little. */
export function holdsManyTrips(points: Points, trace: number): boolean {
  const { x, y, timeMs } = points;
  const probes = probesOf(points, trace);
  if (!pausesOnTheWay(points, probes)) return false;
  const thinned = allocatePoints(Uint32Array.of(0, probes.length), points.planar);
  probes.forEach((at, i) => {
    thinned.x[i] = x[at];
    thinned.y[i] = y[at];
    thinned.timeMs[i] = timeMs[at];
  });
  return tripsOf(cutLog(thinned, 0, DEFAULT_THRESHOLDS, { count() {} }).episodes).length > 1;
}
