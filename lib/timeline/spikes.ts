// Jumps to a cell tower or an old position, and back. Between sparse fixes they break no speed limit, so their shape
// has to tell.
import { speedBeside } from './jumps.js';
import { HOUR_MS, MINUTE_MS } from './settings.js';
import type { Track } from './track.js';

const SHORTEST_M = 100;
/** About the reach of a rural tower. A fix further off may be a real journey, if hours pass on either side of it. */
const TOWER_M = 10_000;
/** How many times faster than the mover the way there and the way back must be. */
const SPEED_RATIO = 3;
/** Fixes that scatter for longer than this are a visit. Those that repeat one position may go on for an hour. */
const LONGEST_SCATTERED_MS = 4 * MINUTE_MS;

/** The last fix of the spike that follows `anchor`, or -1. `beforeMps` is the mover's speed up to there. */
function endOfSpike(track: Track, anchor: number, first: number, beforeMps: number): number {
  const outM = track.distanceM(anchor, first);
  if (track.speedMps(anchor, first) < SPEED_RATIO * beforeMps) return -1;
  let frozen = true;
  for (let last = first; last + 1 < track.length; last++) {
    frozen &&= track.samePosition(first, last);
    if (track.elapsedMs(first, last) > (frozen ? HOUR_MS : LONGEST_SCATTERED_MS)) return -1;
    if (track.distanceM(first, last + 1) < 0.3 * outM) continue;
    const returns = track.distanceM(anchor, last + 1) < 0.6 * Math.min(outM, track.distanceM(last, last + 1));
    if (!returns || track.speedMps(last, last + 1) < SPEED_RATIO * speedBeside(track, last + 1, 1)) return -1;
    if (outM > TOWER_M && Math.min(track.elapsedMs(anchor, first), track.elapsedMs(last, last + 1)) >= HOUR_MS / 2) {
      return -1;
    }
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
    const far = !track.isWithin(anchor, next, SHORTEST_M);
    const last = far ? endOfSpike(track, anchor, next, track.speedMps(before, anchor)) : -1;
    if (last >= 0) {
      marks.fill(1, next, last + 1);
      next = last + 1;
    }
    before = anchor;
    anchor = next;
  }
}

/** A recurring position is looked for among this many fixes on either side, within this time. */
const AROUND = { fixes: 16, ms: 3 * HOUR_MS };

/** Whether the position of a run comes again nearby, while most fixes are elsewhere. */
function recursAmongOthers(track: Track, first: number, last: number): boolean {
  let [same, others, comesAgain] = [last - first + 1, 0, false];
  for (let fix = Math.max(0, first - AROUND.fixes); fix < Math.min(track.length, last + 1 + AROUND.fixes); fix++) {
    if ((fix >= first && fix <= last) || Math.abs(track.elapsedMs(first, fix)) > AROUND.ms) continue;
    if (track.samePosition(first, fix)) [same, comesAgain] = [same + 1, true];
    else others++;
  }
  return comesAgain && same <= others + 1;
}

/** Whether the track leaps to a run of fixes and back. At an end of the track, only one of the two can be seen. */
function leapsTo(track: Track, first: number, last: number): boolean {
  const [before, after] = [first > 0 ? first - 1 : last + 1, last + 1 < track.length ? last + 1 : first - 1];
  if (before === track.length || track.elapsedMs(first, last) > HOUR_MS) return false;
  const [outM, backM] = [track.distanceM(before, first), track.distanceM(last, after)];
  if (Math.min(outM, backM) < 2 * SHORTEST_M || outM + backM <= 2 * track.distanceM(before, after)) return false;
  // A shuttle, too, comes back to where it was, but at its usual speed.
  const besideMps = Math.max(
    speedBeside(track, before, before < first ? -1 : 1),
    speedBeside(track, after, after > last ? 1 : -1),
  );
  return Math.max(track.speedMps(before, first), track.speedMps(last, after)) > 1.5 * besideMps;
}

/** Marks jumps to a position that comes again to the last digit, which a measurement never does. */
export function markRecurring(track: Track, marks: Uint8Array): void {
  for (let first = 0, last = 0; first < track.length; first = ++last) {
    if (first > 0 && track.isWithin(first - 1, first, 2 * SHORTEST_M)) continue;
    while (last + 1 < track.length && track.samePosition(first, last + 1)) last++;
    if (leapsTo(track, first, last) && recursAmongOthers(track, first, last)) marks.fill(1, first, last + 1);
  }
}
