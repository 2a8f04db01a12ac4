// Fixes that say by themselves that they are not to be trusted.
import { MINUTE_MS } from './settings.js';
import type { Track } from './track.js';

/** About 100 m. A filter or a change of datum can move a receiver's 0,0 a little. */
const NULL_ISLAND_DEGREES = 0.001;
/** A trace that comes this near just before or after is really there. */
const ARRIVES_WITHIN_M = 2000;

/** Marks fixes at 0,0, which is what receivers write when they have no position. */
export function markNullIsland(track: Track, marks: Uint8Array): void {
  if (track.points.planar) return;
  const isNull = (fix: number): boolean =>
    Math.abs(track.x(fix)) < NULL_ISLAND_DEGREES && Math.abs(track.y(fix)) < NULL_ISLAND_DEGREES;
  for (let from = 0; from < track.length; from++) {
    if (!isNull(from)) continue;
    let to = from;
    let moves = false;
    for (; to + 1 < track.length && isNull(to + 1); to++) moves ||= !track.samePosition(to, to + 1);
    const arrives = from > 0 && track.distanceM(from - 1, from) < ARRIVES_WITHIN_M;
    const leaves = to + 1 < track.length && track.distanceM(to, to + 1) < ARRIVES_WITHIN_M;
    const isWholeTrace = from === 0 && to === track.length - 1;
    if (!(arrives || leaves || (isWholeTrace && moves))) marks.fill(1, from, to + 1);
    from = to;
  }
}

/** A good fix this near in time says all that a coarse one could. */
const GOOD_FIX_WITHIN_MS = 2 * MINUTE_MS;
/** A stated accuracy is about one standard deviation, and often optimistic. */
const ERRORS = 2.5;
/** Good fixes this near each other, before and after coarse ones, show that the mover went nowhere. */
const SAME_PLACE_M = 500;
const AGREES_M = 150;

/**
 * Marks fixes whose stated accuracy is worse than `limitM`, unless they are the only sign of where the mover was: a
 * train ride that only cell towers saw is still a ride.
 */
export function markInaccurate(track: Track, limitM: number, marks: Uint8Array): void {
  if (!track.points.accuracyM) return;
  for (let from = 0; from < track.length; from++) {
    let end = from;
    while (end < track.length && track.accuracyM(end) > limitM) end++;
    if (end === from) continue;
    const [before, after] = [from > 0, end < track.length];
    const returns = before && after && track.distanceM(from - 1, end) <= SAME_PLACE_M;
    for (let fix = from; fix < end; fix++) {
      const replaced =
        (before && track.elapsedMs(from - 1, fix) <= GOOD_FIX_WITHIN_MS) ||
        (after && track.elapsedMs(fix, end) <= GOOD_FIX_WITHIN_MS);
      // One that agrees with the good fixes is kept: it shows that the mover was still there.
      const offM = returns ? track.distanceM(from - 1, fix) : 0;
      if (replaced || (offM > AGREES_M && offM <= ERRORS * track.accuracyM(fix))) marks[fix] = 1;
    }
    from = end;
  }
}
