import { isSteady } from './jumps.js';
import { MINUTE_MS } from './settings.js';
import { Track } from './track.js';

const ALWAYS_WITHIN_MS = 2000;

/**
 * Many feeds send each position again until there is a new one, so a fast mover seems to stand and then leap. This
 * marks such repeats: those of a moment, and those of up to a minute in otherwise steady motion.
 */
function findRepeats(track: Track): Uint8Array | undefined {
  let repeats: Uint8Array | undefined;
  for (let before = -1, first = 0, end = 1; first < track.length; before = first, first = end++) {
    while (end < track.length && track.samePosition(first, end)) end++;
    if (end === first + 1) continue;
    const heldMs = track.elapsedMs(first, end - 1);
    if (heldMs >= ALWAYS_WITHIN_MS && !(heldMs < MINUTE_MS && isSteady(track, first, before, end))) continue;
    (repeats ??= new Uint8Array(track.length)).fill(1, first + 1, end);
  }
  return repeats;
}

/** Has `mark` judge the track without its repeats. Each then shares the fate of the fix that it repeats. */
export function ignoringRepeats<Result>(
  track: Track,
  marks: Uint8Array,
  mark: (track: Track, marks: Uint8Array) => Result,
): Result {
  const repeats = findRepeats(track);
  if (!repeats) return mark(track, marks);
  const fresh = new Track(track.points, track.indexes.slice()).without(repeats);
  const freshMarks = new Uint8Array(fresh.length);
  const result = mark(fresh, freshMarks);
  for (let fix = 0, at = -1; fix < track.length; fix++) marks[fix] = freshMarks[repeats[fix] ? at : ++at];
  return result;
}
