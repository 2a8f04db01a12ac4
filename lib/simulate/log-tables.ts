import type { Table, Value, ValueColumn, ValueType } from '../traces/table.js';
import type { SimulatedLog } from './logs.js';
import { LABELS, type Truth } from './truth.js';

const TABLE_ROWS = 50_000;

const isoTime = (timeMs: number): string => new Date(timeMs).toISOString().replace('.000Z', 'Z');

/** One row a fix, as a logger would export them, with the true label. */
export function* fixTables({ batch: { points, pointLabels }, truth }: SimulatedLog): Generator<Table> {
  for (let first = 0; first < points.x.length; first += TABLE_ROWS) {
    const length = Math.min(TABLE_ROWS, points.x.length - first);
    const column = (name: string, type: ValueType, valueAt: (at: number) => Value): ValueColumn => ({
      name,
      type,
      values: Array.from({ length }, (_, row) => valueAt(first + row)),
    });
    const columns = [
      column('id', 'string', () => truth.id),
      column('time', 'timestamp', (at) => isoTime(points.timeMs[at])),
      column('lon', 'float', (at) => points.x[at]),
      column('lat', 'float', (at) => points.y[at]),
      column('accuracy', 'float', (at) => points.accuracyM?.[at] ?? null),
      column('modality', 'string', (at) => (pointLabels ? LABELS[pointLabels.codes[at]] : null)),
    ];
    yield { length, columns };
  }
}

const EPISODE_COLUMNS = {
  id: 'string',
  kind: 'string',
  label: 'string',
  start: 'integer',
  end: 'integer',
  lon: 'float',
  lat: 'float',
  distance_m: 'float',
  zone: 'string',
} as const;

type Episode = Partial<Record<keyof typeof EPISODE_COLUMNS, Value>> & { readonly start: number };

/** One row for each stay, trip, leg, gap and faulty fix, in order of time. */
export function episodeTable({ id, zone, stays, trips, legs, gaps, faults }: Truth): Table {
  const travelled = ({ start, end, distanceM }: Truth['trips'][number]): Episode => ({
    start,
    end,
    distance_m: Math.round(distanceM),
  });
  const episodes: Episode[] = [
    ...stays.map((stay) => ({ ...stay, kind: 'stay', label: stay.role })),
    ...trips.map((trip) => ({ ...travelled(trip), kind: 'trip' })),
    ...legs.map((leg) => ({ ...travelled(leg), kind: 'leg', label: leg.mode })),
    ...gaps.map((gap) => ({ ...travelled(gap), kind: 'gap', label: gap.cause })),
    ...faults.map(({ timeMs, fault }) => ({ start: timeMs, end: timeMs, kind: 'fault', label: fault })),
  ];
  const rows = episodes
    .sort((a, b) => a.start - b.start)
    .map((episode): Record<string, Value> => ({ ...episode, id, zone }));
  const columns = Object.entries(EPISODE_COLUMNS).map(([name, type]) => ({
    name,
    type,
    values: rows.map((row) => row[name] ?? null),
  }));
  return { length: rows.length, columns };
}
