// The columns and rows of each table. docs/diary.md says what they mean.
import { lengthM } from '../timeline/path.js';
import { MINUTE_MS } from '../timeline/settings.js';
import type { Span } from '../timeline/track.js';
import type { Value, ValueType } from '../traces/table.js';
import { dateText } from './clock.js';
import { daysOf } from './days.js';
import type { MoverTable } from './diary.js';
import type { Entry, Mover } from './mover.js';
import type { Position } from './position.js';
import type { Trip } from './trips.js';

/** What the rows of one mover are made from. */
export interface Subject extends Mover {
  readonly trips: readonly Trip[];
  /** How many the input has. */
  readonly points: number;
}

export interface TableSettings {
  /** Those that get columns in `days`. */
  readonly modes: readonly string[];
  readonly activityMinutes: number;
}

export interface Row {
  readonly values: Readonly<Record<string, Value>>;
  /** Its line or point on a map. */
  readonly path?: readonly (Span | Position)[];
}

export interface TableKind {
  readonly columns: Readonly<Record<string, ValueType>>;
  /** Set where rows have nothing to draw. */
  readonly placeless?: true;
  rowsOf(mover: Subject): Row[];
}

const WHEN = {
  start_local: 'string',
  end_local: 'string',
  start: 'integer',
  end: 'integer',
  duration_s: 'float',
} as const;

function when(mover: Mover, { from, to }: Span): Record<keyof typeof WHEN, Value> {
  const [start, end] = [from, to].map((fix) => Math.round(mover.track.timeMs(fix)));
  const [start_local, end_local] = [mover.clock(from).text(start), mover.clock(to).text(end)];
  return { start_local, end_local, start, end, duration_s: (end - start) / 1000 };
}

const ENDS = { origin_lon: 'float', origin_lat: 'float', destination_lon: 'float', destination_lat: 'float' } as const;

const ends = ({ track }: Mover, { from, to }: Span): Record<keyof typeof ENDS, Value> => ({
  origin_lon: track.x(from),
  origin_lat: track.y(from),
  destination_lon: track.x(to),
  destination_lat: track.y(to),
});

/** To a centimetre or so. */
const place = ({ x, y }: Position): Record<'lon' | 'lat', number> => ({ lon: +x.toFixed(7), lat: +y.toFixed(7) });

const ofKind = (entries: readonly Entry[], kind: Entry['kind']): Entry[] => entries.filter((it) => it.kind === kind);
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

const secondsOf = ({ track }: Mover, entries: readonly Entry[]): number =>
  sum(entries.map(({ from, to }) => track.elapsedMs(from, to))) / 1000;

/** Why a mover has no trip. */
export function reasonForNoTrip({ unusable, trips, entries }: Subject): string | null {
  if (trips.length > 0) return null;
  if (entries.some(({ trip }) => trip !== undefined)) return 'all travel hidden';
  return unusable ?? (entries.some(({ kind }) => kind === 'gap') ? 'no travel seen, only gaps' : 'no travel');
}

const movers = (): TableKind => ({
  columns: {
    ...{ points: 'integer', dropped: 'integer', stays: 'integer', trips: 'integer', distance_m: 'float' },
    ...{ ...WHEN, na_reason: 'string' },
  },
  placeless: true,
  rowsOf(mover) {
    const { track, points, trips } = mover;
    const values = {
      ...(track.length > 0 && when(mover, { from: 0, to: track.length - 1 })),
      points,
      dropped: points - track.length,
      stays: mover.stays.size,
      trips: trips.length,
      distance_m: sum(trips.map(({ distanceM }) => distanceM)),
      na_reason: reasonForNoTrip(mover),
    };
    return [{ values }];
  },
});

const stays = ({ activityMinutes }: TableSettings): TableKind => ({
  columns: {
    ...{ stay: 'integer', ...WHEN, lon: 'float', lat: 'float', activity: 'boolean', location: 'integer' },
    ...{ role: 'string', points: 'integer', trip: 'integer' },
  },
  rowsOf: (mover) =>
    ofKind(mover.entries, 'stay').map((entry) => {
      const numbers = mover.stays.get(entry)!;
      const activity = mover.track.elapsedMs(entry.from, entry.to) >= activityMinutes * MINUTE_MS;
      const others = { activity, role: mover.roles[numbers.location], points: entry.points!, trip: entry.trip ?? null };
      return {
        values: { ...numbers, ...when(mover, entry), ...place(entry.centre!), ...others },
        path: [entry.centre!],
      };
    }),
});

const trips = (): TableKind => ({
  columns: {
    ...{ trip: 'integer', ...WHEN, distance_m: 'float', main_mode: 'string', legs: 'integer', wait_s: 'float' },
    ...{ gap_s: 'float', hidden_s: 'float', origin_stay: 'integer', destination_stay: 'integer' },
    ...{ origin_location: 'integer', destination_location: 'integer', ...ENDS },
  },
  rowsOf: (mover) =>
    mover.trips.map((trip) => {
      const [origin, destination] = [trip.before, trip.after].map((entry) => entry && mover.stays.get(entry));
      const values = {
        trip: trip.trip,
        ...when(mover, trip),
        distance_m: trip.distanceM,
        main_mode: trip.mainMode,
        legs: ofKind(trip.entries, 'travel').length,
        wait_s: secondsOf(mover, ofKind(trip.entries, 'stay')),
        gap_s: secondsOf(mover, ofKind(trip.entries, 'gap')),
        hidden_s: secondsOf(mover, ofKind(trip.entries, 'hidden')),
        origin_stay: origin?.stay ?? null,
        destination_stay: destination?.stay ?? null,
        origin_location: origin?.location ?? null,
        destination_location: destination?.location ?? null,
        ...ends(mover, trip),
      };
      return { values, path: trip.entries.filter(({ kind }) => kind === 'travel' || kind === 'gap') };
    }),
});

const legs = (): TableKind => ({
  columns: {
    trip: 'integer',
    leg: 'integer',
    ...WHEN,
    distance_m: 'float',
    pred_modality: 'string',
    confidence: 'float',
  },
  rowsOf: (mover) =>
    mover.trips.flatMap(({ trip, entries }) =>
      ofKind(entries, 'travel').map((entry, leg) => {
        const { mode = null, confidence = null } = entry;
        const distance_m = lengthM(mover.stepM, entry);
        const values = { trip, leg, ...when(mover, entry), distance_m, pred_modality: mode, confidence };
        return { values, path: [entry] };
      }),
    ),
});

const gaps = (): TableKind => ({
  columns: { trip: 'integer', ...WHEN, straight_m: 'float', ...ENDS },
  rowsOf: (mover) =>
    ofKind(mover.entries, 'gap').map((entry) => {
      const straight_m = mover.track.distanceM(entry.from, entry.to);
      const values = { trip: entry.trip ?? null, ...when(mover, entry), straight_m, ...ends(mover, entry) };
      return { values, path: [entry] };
    }),
});

const locations = (): TableKind => ({
  columns: { location: 'integer', lon: 'float', lat: 'float', visits: 'integer', dwell_s: 'float', role: 'string' },
  rowsOf: ({ locations, roles }) =>
    locations.map((it, location) => ({
      values: { location, ...place(it), visits: it.visits.length, dwell_s: it.dwellMs / 1000, role: roles[location] },
      path: [it],
    })),
});

const DAY_TOTALS = ['distance_m', 'travel_s', 'still_s', 'gap_s', 'hidden_s', 'observed_s'];

function days({ modes }: TableSettings): TableKind {
  // A user's class may be called "still".
  const nameOf = (mode: string, unit: string): string =>
    DAY_TOTALS.includes(`${mode}_m`) || DAY_TOTALS.includes(`${mode}_s`) ? `mode_${mode}_${unit}` : `${mode}_${unit}`;
  const floats = [...DAY_TOTALS, ...modes.flatMap((mode) => [nameOf(mode, 'm'), nameOf(mode, 's')])];
  return {
    columns: {
      ...{ date: 'date', trips: 'integer', ...Object.fromEntries(floats.map((name) => [name, 'float' as const])) },
      ...{ points: 'integer', zone: 'string', start: 'integer', end: 'integer' },
    },
    rowsOf: (mover) =>
      daysOf(mover, mover.trips).map(({ day, clock, start, end, trips, fixes, ms, byMode, paths, stood }) => {
        const values: Record<string, Value> = {
          ...{ date: dateText(day), trips, distance_m: sum([...byMode.values()].map(({ metres }) => metres)) },
          ...{ travel_s: ms.travel / 1000, still_s: (ms.stay + ms.idle) / 1000, gap_s: ms.gap / 1000 },
          ...{ hidden_s: ms.hidden / 1000, observed_s: (ms.travel + ms.stay + ms.idle) / 1000 },
          ...{ points: fixes, zone: clock.zone, start, end },
        };
        for (const mode of modes) {
          values[nameOf(mode, 'm')] = byMode.get(mode)?.metres ?? 0;
          values[nameOf(mode, 's')] = (byMode.get(mode)?.ms ?? 0) / 1000;
        }
        return { values, path: paths.length > 0 ? paths : stood && [stood] };
      }),
  };
}

export const TABLE_KINDS: Record<MoverTable, (settings: TableSettings) => TableKind> = {
  movers,
  stays,
  trips,
  legs,
  gaps,
  locations,
  days,
};
