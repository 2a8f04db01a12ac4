// Jumps to a cell tower and back. Between sparse fixes they break no speed limit, so their shape has to tell.
import { speedBeside } from './jumps.js';
import { HOUR_MS, MINUTE_MS } from './settings.js';
import type { Track } from './track.js';

const SHORTEST_M = 100;
/** About the reach of a rural tower. */
const LONGEST_M = 10_000;
/** How many times faster than the mover the way there and the way back must be. */
const SPEED_RATIO = 3;
/** Fixes that scatter for longer than this are a visit. Those that repeat one position may go on for an hour. */
const LONGEST_SCATTERED_MS = 4 * MINUTE_MS;

/** The last fix of the spike that follows `anchor`, or -1. `beforeMps` is the mover's speed up to there. */
function endOfSpike(track: Track, anchor: number, first: number, beforeMps: number): number {
  const outM = track.distanceM(anchor, first);
  if (outM < SHORTEST_M || outM > LONGEST_M || track.speedMps(anchor, first) < SPEED_RATIO * beforeMps) return -1;
  let frozen = true;
  for (let last = first; last + 1 < track.length; last++) {
    frozen &&= track.samePosition(first, last);
    if (track.elapsedMs(first, last) > (frozen ? HOUR_MS : LONGEST_SCATTERED_MS)) return -1;
    if (track.distanceM(first, last + 1) < 0.3 * outM) continue;
    const returns = track.distanceM(anchor, last + 1) < 0.6 * Math.min(outM, track.distanceM(last, last + 1));
    if (!returns || track.speedMps(last, last + 1) < SPEED_RATIO * speedBeside(track, last + 1, 1)) return -1;
    // A tracker that repeats its position wherever it stands makes a real visit look frozen too.
    const repeatsAnyway =
      (anchor > 0 && track.samePosition(anchor - 1, anchor)) ||
      (last + 2 < track.length && track.samePosition(last + 1, last + 2));
    return repeatsAnyway && track.elapsedMs(first, last) > LONGEST_SCATTERED_MS ? -1 : last;
  }
  return -1;
}

export function markSpikes(track: Track, marks: Uint8Array): void {
  for (let before = 0, anchor = 0, next = 1; next + 1 < track.length; next++) {
    const far = track.distanceM(anchor, next) >= SHORTEST_M;
    const last = far ? endOfSpike(track, anchor, next, track.speedMps(before, anchor)) : -1;
    if (last >= 0) {
      marks.fill(1, next, last + 1);
      next = last + 1;
    }
    before = anchor;
    anchor = next;
  }
}
