import * as z from 'zod/mini';
import type { Diary } from '../diary/diary.js';
import { defineStage } from '../pipeline/define.js';
import { idsOf } from '../traces/batch.js';
import type { PageLimits } from './bounded-sample.js';
import { NO_TOTALS, sumByMode, TIME_USES, type Day, type ModeTotal, type Mover, type Totals } from './diary-data.js';
import * as rows from './diary-rows.js';
import { encodePath, mapColumns } from './path-codec.js';
import { namingsOf } from './sketch.js';

/** Here `legs` counts stays, legs, gaps and days, and it is each leg that is thinned. */
export const DIARY_LIMITS: PageLimits = { points: 1_200_000, legs: 60_000, shortTracePoints: 16 };
/** Leaves room for other movers. About seven years of one person. */
const MOST_ROWS_A_MOVER = 45_000;

/** All that the page needs of one mover. */
export interface MoverSketch {
  readonly mover: Mover;
  /** From `encodePath`. */
  readonly path: Uint8Array;
  readonly planar: boolean;
  /** How many points its items had before any thinning. */
  readonly points: number;
}

const pointsWithin = (drawn: readonly rows.Drawn[], mostPoints: number): number =>
  drawn.reduce((total, { x }) => total + Math.min(x.length, mostPoints), 0);

/** Joins the items' lines, each thinned evenly to `mostPoints` with both its ends. */
export function joinLines(
  drawn: readonly rows.Drawn[],
  mostPoints: number,
  planar: boolean,
): Pick<Mover, 'items'> & Pick<MoverSketch, 'path'> {
  const length = pointsWithin(drawn, mostPoints);
  const path = mapColumns(() => new Float64Array(length));
  let at = 0;
  const items = drawn.map(({ item, x, y }) => {
    const points = Math.min(x.length, mostPoints);
    for (let point = 0; point < points; point++, at++) {
      const from = point && Math.round((point * (x.length - 1)) / (points - 1));
      path.x[at] = x[from];
      path.y[at] = y[from];
    }
    return { ...item, points };
  });
  return { items, path: encodePath(path, planar) };
}

/** As many of the latest days as fit, with their items. */
function latest(days: readonly Day[], drawn: readonly rows.Drawn[]): [readonly Day[], readonly rows.Drawn[]] {
  let [day, item] = [0, 0];
  while (days.length - day + drawn.length - item > MOST_ROWS_A_MOVER && day < days.length - 1) {
    day++;
    while (item < drawn.length && drawn[item].item.end <= days[day].start) item++;
  }
  return [days.slice(day), drawn.slice(item)];
}

function totalsOf(days: readonly Day[], parts: readonly ModeTotal[]): Totals {
  const totals = { ...NO_TOTALS, days: days.length, modes: sumByMode(parts) };
  days.forEach((day, i) => {
    for (const use of TIME_USES) totals[use] += day[use];
    // Days that lie wholly in a gap have no row.
    if (i > 0) totals.gapS += Math.max(0, day.start - days[i - 1].end) / 1000;
  });
  return totals;
}

function sketchesOf(diary: Diary, modes: boolean): MoverSketch[] {
  const { planar } = diary;
  const [staysOf, tripsOf, legsOf, gapsOf, locationsOf, daysOf] = (
    ['stays', 'trips', 'legs', 'gaps', 'locations', 'days'] as const
  ).map((name) => rows.rowsByMover(diary, name));
  const batch = rows.idBatchOf(diary.movers);
  const namings = namingsOf(batch);
  return idsOf(batch).map((id, at) => {
    const [row, legs, allDays] = [new rows.Row(diary.movers, at), legsOf(id), daysOf(id).map(rows.dayOf)];
    const all = [
      ...staysOf(id).map(rows.stayOf),
      ...legs.map((leg) => rows.legOf(leg, modes)),
      ...gapsOf(id).map(rows.gapOf),
    ].sort((a, b) => a.item.start - b.item.start || a.item.end - b.item.end);
    const [days, drawn] = latest(allDays, all);
    let mostPoints = DIARY_LIMITS.points;
    while (mostPoints > DIARY_LIMITS.shortTracePoints && pointsWithin(drawn, mostPoints) > DIARY_LIMITS.points) {
      mostPoints >>= 1;
    }
    const { items, path } = joinLines(drawn, mostPoints, planar);
    const mover: Mover = {
      id: namings[at].id,
      reason: row.get<string | undefined>('na_reason'),
      start: row.get('start'),
      end: row.get('end'),
      items,
      days,
      anchors: locationsOf(id).flatMap(rows.anchorsOf),
      totals: totalsOf(allDays, [
        ...legs.map((leg) => rows.legTotalOf(leg, modes)),
        ...tripsOf(id).map((trip) => rows.tripTotalOf(trip, modes)),
      ]),
    };
    return { mover, path, planar, points: pointsWithin(drawn, Infinity) };
  });
}

/** Reduces diaries to what a page draws, so that their points need not travel to the driver whole. */
export const sketchDiaries = defineStage(
  'sketch-diaries',
  z.object({ modes: z.boolean() }),
  ({ modes }) =>
    (diary: Diary): { sketches: MoverSketch[] } => ({ sketches: sketchesOf(diary, modes) }),
);
