import { HOUR_MS } from '../timeline/settings.js';
import type { Clock } from './clock.js';
import type { Location } from './locations.js';

export type Role = 'home' | 'work';

/** A date counts for a location when the mover spends `hours` there between these hours of the local clock. */
const NIGHT = { from: 0, to: 6, hours: 3 };
const WORKING_DAY = { from: 8, to: 18, hours: 3 };
const FEWEST_DATES = 3;
/** Of the nights that were spent anywhere, and of the days that were spent anywhere but at home. */
const LEAST_SHARE = { home: 0.5, work: 1 / 3 };

export interface TimedVisit {
  readonly startMs: number;
  readonly endMs: number;
  readonly clock: Clock;
}

function datesOf({ visits }: Location, all: readonly TimedVisit[], { from, to, hours }: typeof NIGHT): number[] {
  const spentMs = new Map<number, number>();
  for (const { startMs, endMs, clock } of visits.map((at) => all[at])) {
    for (let day = clock.dayOf(startMs), last = clock.dayOf(endMs); day <= last; day++) {
      const midnight = clock.startOf(day);
      const overlapMs = Math.min(endMs, midnight + to * HOUR_MS) - Math.max(startMs, midnight + from * HOUR_MS);
      if (overlapMs > 0) spentMs.set(day, (spentMs.get(day) ?? 0) + overlapMs);
    }
  }
  return [...spentMs].flatMap(([day, ms]) => (ms >= hours * HOUR_MS ? day : []));
}

/** The location with the most dates, if they are enough, and more than any other has. */
function clearLeader(dates: readonly (readonly number[])[], leastShare: number): number | undefined {
  const [best, second] = [...dates.keys()].sort((a, b) => dates[b].length - dates[a].length) as (number | undefined)[];
  if (best === undefined || (second !== undefined && dates[second].length === dates[best].length)) return undefined;
  return dates[best].length >= Math.max(FEWEST_DATES, leastShare * new Set(dates.flat()).size) ? best : undefined;
}

export interface Roles {
  /** For each location. */
  readonly roles: readonly (Role | null)[];
  /** The locations that may be a home or a workplace, however thin the evidence. */
  readonly suspected: readonly number[];
}

/** Days of the week play no part, since weekends differ from country to country and from job to job. */
export function rolesOf(locations: readonly Location[], visits: readonly TimedVisit[]): Roles {
  const nights = locations.map((location) => datesOf(location, visits, NIGHT));
  const home = clearLeader(nights, LEAST_SHARE.home);
  const days = locations.map((location, at) => {
    const dates = datesOf(location, visits, WORKING_DAY);
    return at === home || 2 * nights[at].length > dates.length ? [] : dates;
  });
  const work = clearLeader(days, LEAST_SHARE.work);
  const fewestNights = home === undefined ? 1 : FEWEST_DATES;
  const fewestDays = work === undefined ? 1 : FEWEST_DATES;
  return {
    roles: locations.map((_, at) => (at === home ? 'home' : at === work ? 'work' : null)),
    suspected: [...locations.keys()].filter(
      (at) => at === 0 || nights[at].length >= fewestNights || days[at].length >= fewestDays,
    ),
  };
}

/** Whether a location may be a home or a workplace. One date is enough where `roles` has none that is clear. */
export const isFrequented = (location: Location, visits: readonly TimedVisit[], roles: Roles['roles']): boolean =>
  datesOf(location, visits, NIGHT).length >= (roles.includes('home') ? FEWEST_DATES : 1) ||
  datesOf(location, visits, WORKING_DAY).length >= (roles.includes('work') ? FEWEST_DATES : 1);
