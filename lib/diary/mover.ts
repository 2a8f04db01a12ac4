import { sharesOf } from '../legs/shares.js';
import type { Episode } from '../timeline/episode.js';
import type { Timeline } from '../timeline/timeline.js';
import type { Points } from '../traces/points.js';
import type { Clock, ClockAt } from './clock.js';
import { centreOf, locationsOf, type Location } from './locations.js';
import type { Position } from './position.js';
import { rolesOf, type Roles } from './roles.js';

/** An episode of a diary. */
export interface Entry extends Omit<Episode, 'kind'> {
  /** What is `hidden` is in no table, and counts only as time. */
  readonly kind: Episode['kind'] | 'hidden';
  /** Of what is hidden. */
  readonly wasGap?: boolean;
  /** Of a stay, or of standing idle. */
  readonly centre?: Position;
  /** Of a stay: how many points it has, dropped ones too. */
  readonly points?: number;
}

export function entriesOf(points: Points, trace: number, timeline: Timeline): Entry[] {
  const shares = sharesOf(points, trace, timeline);
  return timeline.episodes.map((episode, at) => {
    if (episode.kind !== 'stay' && episode.kind !== 'idle') return episode;
    const { first, end, dropped } = shares[at];
    return { ...episode, centre: centreOf(timeline.track, episode), points: end - first + dropped };
  });
}

/** All that is known of one mover. Every table is drawn from it. */
export interface Mover extends Omit<Timeline, 'episodes'>, Roles {
  readonly entries: readonly Entry[];
  readonly locations: readonly Location[];
  /** Its number and that of its location, for each entry that is a stay. */
  readonly stays: ReadonlyMap<Entry, { readonly stay: number; readonly location: number }>;
  /** The clock where the mover is at a fix. */
  clock(fix: number): Clock;
}

export function moverOf(
  { track, stepM, unusable }: Timeline,
  entries: readonly Entry[],
  locationRadiusM: number,
  clockAt: ClockAt,
): Mover {
  const { planar } = track.points;
  const clock = (fix: number): Clock => clockAt(track.x(fix), track.y(fix), planar);
  const stayEntries = entries.filter(({ kind }) => kind === 'stay');
  const visits = stayEntries.map(({ centre, from, to }) => {
    const [startMs, endMs] = [track.timeMs(from), track.timeMs(to)];
    return { ...centre!, weight: endMs - startMs, startMs, endMs, clock: clock(from) };
  });
  const locations = locationsOf(visits, locationRadiusM, planar);
  const stays = new Map(
    locations.flatMap((it, location) => it.visits.map((stay) => [stayEntries[stay], { stay, location }] as const)),
  );
  return { track, stepM, unusable, entries, locations, stays, clock, ...rolesOf(locations, visits) };
}
