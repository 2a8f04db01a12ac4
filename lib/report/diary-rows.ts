// The rows of a diary's tables, as the page's data.
import type { Diary, MoverTable } from '../diary/diary.js';
import { idsOf, type TraceBatch } from '../traces/batch.js';
import { pointsOf } from '../traces/points.js';
import { columnNamed, type PointsColumn, type Table, type Value, type ValueColumn } from '../traces/table.js';
import {
  ANY_MODE,
  UNOBSERVED_MODE,
  type Anchor,
  type Day,
  type Item,
  type ModeTotal,
  type Role,
} from './diary-data.js';

/** An item, and its line before any thinning. */
export interface Drawn {
  readonly item: Omit<Item, 'points'>;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

/** A table's ids, in the form that the functions on batches take. */
export const idBatchOf = (table: Table): TraceBatch => ({
  rows: { length: table.length, columns: table.columns.filter(({ name }) => name === 'id') as ValueColumn[] },
  points: pointsOf([]),
});

/** An empty cell is undefined. */
export class Row {
  constructor(
    readonly table: Table,
    readonly at: number,
  ) {}

  get<Cell extends Value | undefined = number>(name: string): Cell {
    return ((columnNamed(this.table, name) as ValueColumn | undefined)?.values[this.at] ?? undefined) as Cell;
  }
}

/** Each call gives the rows of the next mover. */
export function rowsByMover(diary: Diary, name: MoverTable): (id: string) => Row[] {
  const ids = idsOf(idBatchOf(diary[name]));
  let at = 0;
  return (id) => {
    const rows: Row[] = [];
    while (ids[at] === id) rows.push(new Row(diary[name], at++));
    return rows;
  };
}

/** From text such as `2024-05-14T11:00:00+02:00`. */
function offsetMinOf(local: string): number {
  const [, sign, hours, minutes] = /([+-])(\d\d):(\d\d)(?::\d\d)?$/.exec(local) ?? [];
  return sign === undefined ? 0 : Number(`${sign}1`) * (60 * Number(hours) + Number(minutes));
}

const rounded = (value: number): number => Number(value.toPrecision(6));

function timesOf(row: Row): Pick<Item, 'start' | 'end' | 'offsetsMin'> {
  const offsetsMin = [offsetMinOf(row.get<string>('start_local')), offsetMinOf(row.get<string>('end_local'))] as const;
  return { start: row.get('start'), end: row.get('end'), offsetsMin };
}

/** The places whose columns begin with `prefixes`, or none if one is hidden. */
function placesOf(row: Row, ...prefixes: string[]): Pick<Drawn, 'x' | 'y'> {
  const [x, y] = ['lon', 'lat'].map((axis) => prefixes.map((prefix) => row.get(prefix + axis)));
  return [...x, ...y].every(Number.isFinite) ? { x, y } : { x: [], y: [] };
}

const modeOf = (row: Row, column: string, modes: boolean): string =>
  modes ? (row.get<string | undefined>(column) ?? UNOBSERVED_MODE) : ANY_MODE;

export function stayOf(row: Row): Drawn {
  const [location, role] = [row.get('location'), row.get<Role>('role')];
  const brief = row.get<boolean>('activity') ? undefined : true;
  return { item: { kind: 'stay', ...timesOf(row), location, role, brief }, ...placesOf(row, '') };
}

export function legOf(row: Row, modes: boolean): Drawn {
  const { offsets, x, y } = (columnNamed(row.table, 'coordinates') as PointsColumn).points;
  const [first, end] = [offsets[row.at], offsets[row.at + 1]];
  const confidence = row.get<number | undefined>('confidence');
  const item = {
    kind: 'leg' as const,
    ...timesOf(row),
    trip: row.get('trip'),
    mode: modeOf(row, 'pred_modality', modes),
    confidence: confidence && Number(confidence.toFixed(3)),
    distanceM: rounded(row.get('distance_m')),
  };
  return { item, x: x.subarray(first, end), y: y.subarray(first, end) };
}

export function gapOf(row: Row): Drawn {
  const straightM = row.get<number | undefined>('straight_m');
  return {
    item: { kind: 'gap', ...timesOf(row), trip: row.get('trip'), distanceM: straightM && rounded(straightM) },
    ...placesOf(row, 'origin_', 'destination_'),
  };
}

export const dayOf = (row: Row): Day => ({
  date: row.get<string>('date'),
  zone: row.get<string>('zone'),
  start: row.get('start'),
  end: row.get('end'),
  trips: row.get('trips'),
  distanceM: rounded(row.get('distance_m')),
  travelS: row.get('travel_s'),
  stillS: row.get('still_s'),
  hiddenS: row.get('hidden_s'),
  gapS: row.get('gap_s'),
  observedS: row.get('observed_s'),
});

export function anchorsOf(location: Row): Anchor[] {
  const [role, { x, y }] = [location.get<Role | undefined>('role'), placesOf(location, '')];
  return role && x.length > 0 ? [{ role, x: x[0], y: y[0] }] : [];
}

export const legTotalOf = (leg: Row, modes: boolean): ModeTotal => ({
  mode: modeOf(leg, 'pred_modality', modes),
  distanceM: leg.get('distance_m'),
  durationMs: leg.get('end') - leg.get('start'),
  trips: 0,
});

export const tripTotalOf = (trip: Row, modes: boolean): ModeTotal => ({
  mode: modeOf(trip, 'main_mode', modes),
  distanceM: 0,
  durationMs: 0,
  trips: 1,
});
