import type { LonLat } from './cities.js';
import { MODES, type Mode } from './styles.js';

/** The names of a log's point labels. */
export const LABELS = [...MODES, 'still'] as const;
export const STILL = LABELS.indexOf('still');

export const FAULTS = [
  'null-island',
  'stale-start',
  'far-fix',
  'old-position',
  'tower',
  'wrong-time',
  'repeat',
] as const;
export type Fault = (typeof FAULTS)[number];

/** A stay of this length or more is an activity, and ends a trip. */
export const ACTIVITY_S = 15 * 60;

/** Unix ms. It holds `start` and not `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** `wait` is a platform or a queue. */
export type Role = 'home' | 'work' | 'usual' | 'occasional' | 'wait';

export interface TrueStay extends Span, LonLat {
  readonly role: Role;
}

export interface TrueTrip extends Span {
  /** Along the path, whether or not it was logged. */
  readonly distanceM: number;
}

export interface TrueLeg extends TrueTrip {
  readonly mode: Mode;
}

/** From the last fix before it to the first after it. Stays and legs go on through it. */
export interface TrueGap extends TrueTrip {
  readonly cause: 'no-signal' | 'switched-off';
}

/** What one mover really did. Stays and legs together cover the whole time, and do not overlap. */
export interface Truth {
  readonly id: string;
  /** IANA time zone. */
  readonly zone: string;
  readonly home: LonLat;
  readonly work: LonLat | null;
  readonly stays: readonly TrueStay[];
  readonly trips: readonly TrueTrip[];
  readonly legs: readonly TrueLeg[];
  readonly gaps: readonly TrueGap[];
  /** `point` counts from the mover's first fix, and `timeMs` is when the fix was really taken. */
  readonly faults: readonly { readonly point: number; readonly timeMs: number; readonly fault: Fault }[];
}

/** The travel between each activity and the next. */
export function tripsOf(stays: readonly TrueStay[], legs: readonly TrueLeg[]): TrueTrip[] {
  const activities = stays.filter(({ start, end }) => end - start >= 1000 * ACTIVITY_S);
  let leg = 0;
  return activities.slice(1).map(({ start: end }, before) => {
    let distanceM = 0;
    for (; leg < legs.length && legs[leg].start < end; leg++) distanceM += legs[leg].distanceM;
    return { start: activities[before].end, end, distanceM };
  });
}
