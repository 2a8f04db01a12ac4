// The length of a path without its jitter. Adding up every step of a walk at a fix a second can double it.
import { medianOf } from './scatter.js';
import type { Span, Track } from './track.js';

/** The path is measured between fixes at least this far apart, and further where they are noisy. */
const SHORTEST_CHORD_M = 15;
const LONGEST_CHORD_M = 80;
const CHORD_IN_NOISES = 12;
const NOISE_SAMPLES = 41;
/** Receivers smooth their fixes, so noise shows only over some seconds. */
const NOISE_LAG_MS = 4000;
/** With fixes further apart in time, a sharp turn is more likely real than noise. */
const DENSE_MS = 30_000;

const noises = new Float64Array(NOISE_SAMPLES);

/** The first fix that is `ms` or more from `fix`, on the way to `limit`. */
function fixAfter(track: Track, fix: number, ms: number, limit: number): number {
  const direction = Math.sign(limit - fix);
  let other = fix;
  while (other !== limit && Math.abs(track.elapsedMs(fix, other)) < ms) other += direction;
  return other;
}

/** The median distance of a fix from the line between those some seconds before and after. */
function noiseM(track: Track, { from, to }: Span): number {
  let count = 0;
  const stride = Math.ceil((to - from) / NOISE_SAMPLES);
  for (let fix = from + 1; fix < to; fix += stride) {
    const [before, after] = [fixAfter(track, fix, NOISE_LAG_MS, from), fixAfter(track, fix, NOISE_LAG_MS, to)];
    if (track.elapsedMs(before, after) > 2 * DENSE_MS) continue;
    const cross =
      track.eastM(before, fix) * track.northM(before, after) - track.northM(before, fix) * track.eastM(before, after);
    noises[count++] = Math.abs(cross) / (track.distanceM(before, after) || 1);
  }
  return count > 0 ? medianOf(noises, count) : 0;
}

/** Whether the path goes out to `fix` and comes straight back. */
function doublesBack(track: Track, vertex: number, fix: number, outM: number): boolean {
  if (track.elapsedMs(fix - 1, fix + 1) > 2 * DENSE_MS && outM > 3 * track.accuracyM(fix)) return false;
  return outM + track.distanceM(fix, fix + 1) > 2 * track.distanceM(vertex, fix + 1);
}

/** Sets `stepM[fix]`, the distance travelled since the fix before, for the fixes of `span` after its first. */
export function measurePath(track: Track, span: Span, stepM: Float32Array): void {
  const chordM = Math.min(LONGEST_CHORD_M, Math.max(SHORTEST_CHORD_M, CHORD_IN_NOISES * noiseM(track, span)));
  // Of many noisy fixes, one soon lies far enough off by chance. So a chord also takes the time that the mover needs.
  let ahead = span.from;
  const dueMs = (vertex: number): number => {
    while (ahead < span.to && track.elapsedMs(vertex, ahead) < DENSE_MS) ahead++;
    return Math.min(DENSE_MS, (1000 * chordM) / track.speedMps(vertex, ahead));
  };
  for (let vertex = span.from, waitMs = dueMs(vertex), fix = vertex + 1; fix <= span.to; fix++) {
    if (fix < span.to && track.elapsedMs(vertex, fix) < waitMs) continue;
    const lengthM = track.distanceM(vertex, fix);
    if (fix < span.to) {
      if (lengthM < Math.max(chordM, track.accuracyM(vertex) + track.accuracyM(fix))) continue;
      if (doublesBack(track, vertex, fix, lengthM)) continue;
    }
    // Each step takes the part of the chord that it advanced along it, so that a halt shows as one.
    const [eastM, northM] = [track.eastM(vertex, fix), track.northM(vertex, fix)];
    const square = eastM * eastM + northM * northM || 1;
    for (let at = vertex + 1, done = 0; at <= fix; at++) {
      const along = at === fix ? 1 : (track.eastM(vertex, at) * eastM + track.northM(vertex, at) * northM) / square;
      const part = Math.min(1, Math.max(done, along));
      stepM[at] = (part - done) * lengthM;
      done = part;
    }
    vertex = fix;
    waitMs = dueMs(vertex);
  }
}

export function lengthM(stepM: Float32Array, { from, to }: Span): number {
  let total = 0;
  for (let fix = from + 1; fix <= to; fix++) total += stepM[fix];
  return total;
}
