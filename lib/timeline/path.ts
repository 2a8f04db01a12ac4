// The length of a path without its jitter. Adding up every step of a walk at a fix a second can double it.
import { medianOf } from './scatter.js';
import type { Span, Track } from './track.js';

/** The path is measured between fixes at least this far apart, and further where they are noisy. */
const SHORTEST_CHORD_M = 15;
const LONGEST_CHORD_M = 60;
const CHORD_IN_NOISES = 12;
const NOISE_SAMPLES = 41;
/** With fixes further apart in time, a sharp turn is more likely real than noise. */
const DENSE_MS = 30_000;

const noises = new Float64Array(NOISE_SAMPLES);

/** The median distance of a fix from the line between its neighbours. */
function noiseM(track: Track, { from, to }: Span): number {
  let count = 0;
  const stride = Math.ceil((to - from) / NOISE_SAMPLES);
  for (let fix = from + 1; fix < to; fix += stride) {
    if (track.elapsedMs(fix - 1, fix + 1) > 2 * DENSE_MS) continue;
    const cross =
      track.eastM(fix - 1, fix) * track.northM(fix - 1, fix + 1) -
      track.northM(fix - 1, fix) * track.eastM(fix - 1, fix + 1);
    noises[count++] = Math.abs(cross) / (track.distanceM(fix - 1, fix + 1) || 1);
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
  for (let vertex = span.from, fix = vertex + 1; fix <= span.to; fix++) {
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
  }
}

export function lengthM(stepM: Float32Array, { from, to }: Span): number {
  let total = 0;
  for (let fix = from + 1; fix <= to; fix++) total += stepM[fix];
  return total;
}
