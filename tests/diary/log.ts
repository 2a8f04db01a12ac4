// Logs that can be checked by eye, and their diaries as plain rows.
import { diarist, type DiaryOptions } from '../../lib/diary/diarist.js';
import { MOVER_TABLES, type Diary, type MoverTable } from '../../lib/diary/diary.js';
import { Plane, type Position } from '../../lib/diary/position.js';
import { countingContext, type Counts } from '../../lib/pipeline/context.js';
import { recordsOf, tracesOf, type TraceRecord } from '../../lib/records.js';
import type { TraceBatch } from '../../lib/traces/batch.js';

export const BERLIN = { x: 13.4, y: 52.5 };
export const KEY = 'a key that is long enough';
const MINUTE_MS = 60_000;

/** Metres east and north of where the log began. */
export type Spot = readonly [eastM: number, northM: number];

export class Log {
  readonly coordinates: [number, number, null, number][] = [];
  private plane: Plane;
  private spot: Spot = [0, 0];
  private timeMs: number;

  constructor(start: string, origin: Position = BERLIN, planar = false) {
    [this.plane, this.timeMs] = [new Plane(origin, planar), Date.parse(start)];
    this.fix();
  }

  /** With a fix every five minutes. */
  stay(minutes: number) {
    for (const endMs = this.timeMs + minutes * MINUTE_MS; this.timeMs < endMs; this.fix()) {
      this.timeMs = Math.min(endMs, this.timeMs + 5 * MINUTE_MS);
    }
    return this;
  }

  stayUntil(time: string) {
    return this.stay((Date.parse(time) - this.timeMs) / MINUTE_MS);
  }

  /** In a straight line, with a fix every ten seconds. */
  go([eastM, northM]: Spot, minutes: number) {
    const [[east, north], steps] = [this.spot, 6 * minutes];
    for (let step = 1; step <= steps; step++) {
      this.spot = [east + ((eastM - east) * step) / steps, north + ((northM - north) * step) / steps];
      this.timeMs += 10_000;
      this.fix();
    }
    return this;
  }

  /** With no fix on the way. A position becomes the new origin. */
  reappear(at: Spot | Position, minutes: number) {
    if ('x' in at) this.plane = new Plane(at, false);
    this.spot = 'x' in at ? [0, 0] : at;
    this.timeMs += minutes * MINUTE_MS;
    this.fix();
    return this;
  }

  of(id: string | number, columns: object = {}): TraceRecord {
    return { id, ...columns, coordinates: this.coordinates };
  }

  private fix() {
    const { x, y } = this.plane.at(...this.spot);
    this.coordinates.push([x, y, null, this.timeMs]);
  }
}

export const [HOME, WORK, SHOP]: Spot[] = [
  [0, 0],
  [6000, 0],
  [3000, 3000],
];

/** Each day from midnight in Berlin: to work at 08:00, to a shop at 17:00, and home by 17:50. */
export function commuter(days: number, origin = BERLIN, planar = false) {
  const log = new Log('2024-05-13T00:00+02:00', origin, planar);
  for (let day = 0; day < days; day++) {
    log.stay(480).go(WORK, 10).stay(530).go(SHOP, 10).stay(30).go(HOME, 10).stay(370);
  }
  return log;
}

export const csvOf = (records: readonly TraceRecord[]) =>
  `id,lon,lat,time\n${records
    .flatMap(({ id, coordinates }) => coordinates.map(([x, y, , ms]) => `${id},${x},${y},${ms ?? ''}\n`))
    .join('')}`;

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Row = Record<string, any>;
export type Tables = Record<MoverTable, Row[]>;

export async function diaryOf(input: readonly TraceRecord[] | TraceBatch, options: DiaryOptions = {}) {
  const counts: Counts = {};
  const diary: Diary = await diarist(options).apply('rows' in input ? input : tracesOf(input), countingContext(counts));
  const tables = Object.fromEntries(MOVER_TABLES.map((name) => [name, recordsOf(diary[name])])) as Tables;
  return { ...tables, diary, counts };
}

export const total = (rows: readonly Row[], column: string): number => rows.reduce((sum, row) => sum + row[column], 0);
export const cells = (rows: readonly Row[], ...columns: string[]) => rows.map((row) => columns.map((it) => row[it]));
