import type { Context } from '../pipeline/context.js';
import { hasTimes, type Points } from '../traces/points.js';
import { cleanTrack, type CleanTrack } from './clean.js';
import { isLongGap, isSilence } from './gaps.js';
import { measurePath } from './path.js';
import { MINUTE_MS, type Thresholds } from './settings.js';
import { StayFinder } from './stays.js';
import type { Span, Track } from './track.js';

/** A stretch of a log. It shares its first fix with the episode before it, and its last with the one after. */
export interface Episode extends Span {
  /** `idle` is standing still for less than a stay, where the log starts, ends or breaks off. */
  readonly kind: 'stay' | 'travel' | 'gap' | 'idle';
  /** The number of the trip that it is part of. */
  readonly trip?: number;
  /** Of travel that a model has cut into legs. */
  readonly mode?: string;
  readonly confidence?: number;
}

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

function reaches(track: Track, origin: number, { from, to }: Span, distanceM: number): boolean {
  for (let fix = from; fix <= to; fix++) if (!track.isWithin(origin, fix, distanceM)) return true;
  return false;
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

/** Faster than this from one stay to the next, with under a minute to do it in, is the position flipping. */
const FLIP_MPS = 25;

/** Next to a gap or an end of the log, travel must reach this many radii, and more if it lasts under a minute. */
const EDGE_RADII = 2;
const BRIEF_EDGE_RADII = 5;

/** Travel that goes nowhere is noise. It joins the stay beside it, or else the gap. */
function absorbNoise(
  track: Track,
  episodes: readonly Episode[],
  { stayRadiusM: radiusM, gapMinutes }: Thresholds,
): Episode[] {
  const kindOf = (episode: Episode, at: number): Episode['kind'] => {
    if (episode.kind !== 'travel') return episode.kind;
    const { from, to } = episode;
    if (track.elapsedMs(from, to) === 0) return 'gap';
    const [afterStay, beforeStay] = [episodes[at - 1]?.kind === 'stay', episodes[at + 1]?.kind === 'stay'];
    if (afterStay && beforeStay) {
      const seconds = track.elapsedMs(from, to) / 1000;
      return seconds < 60 && track.speedMps(from, to) > Math.min(FLIP_MPS, 2 + seconds / 2) ? 'gap' : 'travel';
    }
    // One long step from a fix that nothing else bears out.
    if (to === from + 1 && episodes.length > 1 && track.elapsedMs(from, to) >= gapMinutes * MINUTE_MS) return 'gap';
    if (episodes.length === 1) return reaches(track, from, episode, radiusM) ? 'travel' : 'idle';
    const radii = track.elapsedMs(from, to) < MINUTE_MS ? BRIEF_EDGE_RADII : EDGE_RADII;
    if (reaches(track, beforeStay ? to : from, episode, radii * radiusM)) return 'travel';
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
  const parts = absorbNoise(track, cut(clean, finder.find(), thresholds), thresholds);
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
