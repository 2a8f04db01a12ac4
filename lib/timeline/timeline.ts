import type { Context } from '../pipeline/context.js';
import { hasTimes, type Points } from '../traces/points.js';
import { cleanTrack, type CleanTrack } from './clean.js';
import type { Episode } from './episode.js';
import { isLongGap, isSilence } from './gaps.js';
import { absorbNoise } from './noise.js';
import { measurePath } from './path.js';
import { MINUTE_MS, type Thresholds } from './settings.js';
import { StayFinder } from './stays.js';
import type { Span, Track } from './track.js';

/** One mover's log, cleaned and cut. */
export interface Timeline {
  readonly track: Track;
  /** They cover the track. There are none if it is unusable. */
  readonly episodes: readonly Episode[];
  /** For each fix, the distance travelled since the one before: 0 in stays and gaps. */
  readonly stepM: Float32Array;
  /** Why there are no episodes. */
  readonly unusable?: string;
}

/** Stays, and the travel and gaps between them. */
function cut({ track, landings }: CleanTrack, stays: readonly Span[], thresholds: Thresholds): Episode[] {
  const episodes: Episode[] = [];
  let from = 0;
  const add = (kind: Episode['kind'], to: number): void => {
    if (to > from) episodes.push({ kind, from, to });
    from = to;
  };
  const travelTo = (end: number): void => {
    for (let fix = from; fix < end; fix++) {
      const leaps = landings.size > 0 && landings.has(track.indexes[fix + 1]);
      if (!leaps && !isSilence(track, fix, thresholds)) continue;
      add('travel', fix);
      add('gap', fix + 1);
    }
    add('travel', end);
  };
  for (const stay of stays) {
    travelTo(Math.max(from, stay.from));
    // Two stays never touch: the step between them is travel or a gap.
    add('stay', stay.to);
  }
  travelTo(track.length - 1);
  return episodes;
}

const isActivity = (track: Track, { kind, from, to }: Episode, thresholds: Thresholds): boolean =>
  kind === 'stay' && track.elapsedMs(from, to) >= thresholds.activityMinutes * MINUTE_MS;

const isLong = (track: Track, { kind, from, to }: Episode, thresholds: Thresholds): boolean =>
  kind === 'gap' && isLongGap(track.elapsedMs(from, to), track.distanceM(from, to), thresholds);

/** Where a log starts, ends or breaks off, the mover may stand for less than a stay. That is no travel either. */
function withIdleEnds(track: Track, episodes: Episode[], finder: StayFinder, thresholds: Thresholds): Episode[] {
  const isBreak = (at: number): boolean => !episodes[at] || isLong(track, episodes[at], thresholds);
  return episodes.flatMap((episode, at): Episode[] => {
    if (episode.kind !== 'travel') return [episode];
    const from = isBreak(at - 1) ? finder.lingering(episode.from, 1) : episode.from;
    const to = isBreak(at + 1) ? finder.lingering(episode.to, -1) : episode.to;
    if (from >= to) return [episode];
    const parts: Episode[] = [
      { kind: 'idle', from: episode.from, to: from },
      { kind: 'travel', from, to },
      { kind: 'idle', from: to, to: episode.to },
    ];
    return parts.filter((part) => part.to > part.from);
  });
}

/** Numbers the trips. A trip neither starts nor ends with a stay, and is a mere gap only between two stays. */
function withTrips(track: Track, episodes: Episode[], thresholds: Thresholds): Episode[] {
  const endsTrip = (episode: Episode): boolean =>
    episode.kind === 'idle' || isLong(track, episode, thresholds) || isActivity(track, episode, thresholds);
  const isUnseenRide = (at: number): boolean =>
    episodes[at - 1]?.kind === 'stay' &&
    episodes[at + 1]?.kind === 'stay' &&
    track.elapsedMs(episodes[at].from, episodes[at].to) > thresholds.gapMinutes * MINUTE_MS;
  for (let start = 0, end = 0, trip = 0; start < episodes.length; start = ++end) {
    while (end < episodes.length && !endsTrip(episodes[end])) end++;
    const first = episodes[start].kind === 'stay' ? start + 1 : start;
    const last = episodes[end - 1]?.kind === 'stay' ? end - 2 : end - 1;
    const parts = episodes.slice(first, Math.max(first, last + 1));
    if (!parts.some(({ kind }, at) => kind === 'travel' || (kind === 'gap' && isUnseenRide(first + at)))) continue;
    for (let at = first; at <= last; at++) episodes[at] = { ...episodes[at], trip };
    trip++;
  }
  return episodes;
}

function whyUnusable(points: Points, trace: number, track: Track): string | undefined {
  if (points.offsets[trace + 1] === points.offsets[trace]) return 'no points';
  if (track.length === 0) return hasTimes(points, trace) ? 'no valid points' : 'no times';
  return track.elapsedMs(0, track.length - 1) > 0 ? undefined : 'too few points';
}

/** A timeline that is not yet measured. */
export function cutLog(
  points: Points,
  trace: number,
  thresholds: Thresholds,
  context: Pick<Context, 'count'>,
): Omit<Timeline, 'stepM'> {
  const clean = cleanTrack(points, trace, thresholds.maxAccuracyM, context);
  const { track } = clean;
  const unusable = whyUnusable(points, trace, track);
  if (unusable) return { track, episodes: [], unusable };
  const finder = new StayFinder(track, thresholds);
  const parts = absorbNoise(track, cut(clean, finder.find(), thresholds), finder, thresholds.stayRadiusM);
  return { track, episodes: withTrips(track, withIdleEnds(track, parts, finder, thresholds), thresholds) };
}

export function timelineOf(...args: Parameters<typeof cutLog>): Timeline {
  const log = cutLog(...args);
  const stepM = new Float32Array(log.track.length);
  for (const episode of log.episodes) if (episode.kind === 'travel') measurePath(log.track, episode, stepM);
  return { ...log, stepM };
}

/** The episodes of each trip. */
export function tripsOf<Part extends Pick<Episode, 'trip'>>(episodes: readonly Part[]): Part[][] {
  const trips: Part[][] = [];
  episodes.forEach((episode) => {
    if (episode.trip === undefined) return;
    if (trips.at(-1)?.[0].trip === episode.trip) trips.at(-1)!.push(episode);
    else trips.push([episode]);
  });
  return trips;
}
