// What is left between stays and gaps is not always travel.
import type { Episode } from './episode.js';
import { MINUTE_MS } from './settings.js';
import type { StayFinder } from './stays.js';
import type { Span, Track } from './track.js';

/** Faster than this from one stay to the next, with under a minute to do it in, is the position flipping. */
const FLIP_MPS = 25;

/** Next to a gap or an end of the log, travel must reach this many radii: fewer if it is steady for a minute. */
const EDGE_RADII = { steady: 2, other: 5 };
/** With this share of its way in one step, it is a jump whose way back was not logged. */
const ONE_STEP_SHARE = 0.85;

function reaches(track: Track, origin: number, { from, to }: Span, distanceM: number): boolean {
  for (let fix = from; fix <= to; fix++) if (!track.isWithin(origin, fix, distanceM)) return true;
  return false;
}

function isOneStep(track: Track, { from, to }: Span, noiseM: number): boolean {
  let [pathM, longestM] = [0, 0];
  for (let fix = from; fix < to; fix++) {
    const stepM = track.distanceM(fix, fix + 1);
    pathM += stepM;
    longestM = Math.max(longestM, stepM);
  }
  return longestM >= ONE_STEP_SHARE * pathM && pathM - longestM < noiseM;
}

/** Travel that goes nowhere joins the stay beside it, and travel that is a mere jump becomes a gap. */
export function absorbNoise(
  track: Track,
  episodes: readonly Episode[],
  finder: StayFinder,
  radiusM: number,
): Episode[] {
  const kindOf = (episode: Episode, at: number): Episode['kind'] => {
    const { kind, from, to } = episode;
    if (kind !== 'travel') return kind;
    if (episodes.length === 1) return reaches(track, from, episode, radiusM) ? 'travel' : 'idle';
    const seconds = track.elapsedMs(from, to) / 1000;
    if (seconds === 0) return 'gap';
    const [afterStay, beforeStay] = [episodes[at - 1]?.kind === 'stay', episodes[at + 1]?.kind === 'stay'];
    if (afterStay && beforeStay) {
      return seconds < 60 && track.speedMps(from, to) > Math.min(FLIP_MPS, 2 + seconds / 2) ? 'gap' : 'travel';
    }
    const goes = (radii: number): boolean => reaches(track, beforeStay ? to : from, episode, radii * radiusM);
    if (goes(EDGE_RADII.other)) return isOneStep(track, episode, EDGE_RADII.other * radiusM) ? 'gap' : 'travel';
    if (goes(EDGE_RADII.steady) && finder.steadyMsIn(episode) >= MINUTE_MS) return 'travel';
    return afterStay || beforeStay ? 'stay' : 'gap';
  };
  const joined: Episode[] = [];
  episodes.forEach((episode, at) => {
    const kind = kindOf(episode, at);
    const from = joined.at(-1)?.kind === kind ? joined.pop()!.from : episode.from;
    joined.push({ kind, from, to: episode.to });
  });
  return joined;
}
