import * as z from 'zod/mini';
import { TraceWriter } from '../features/rewrite.js';
import { columnsOf } from '../legs/columns.js';
import { withResults } from '../model/rows.js';
import type { Context } from '../pipeline/context.js';
import { defineStage } from '../pipeline/define.js';
import type { CutBatch } from '../timeline/cut-logs.js';
import { lengthM } from '../timeline/path.js';
import type { Track } from '../timeline/track.js';
import { idsOf, type TraceBatch } from '../traces/batch.js';
import { takeRows, type Column, type Table } from '../traces/table.js';
import { clocksOf } from './clock.js';
import { MOVER_TABLES, type Diary, type MoverTable } from './diary.js';
import { entriesOf, moverOf, type Mover } from './mover.js';
import { circlesOf, hide, pseudonymOf } from './sharing.js';
import { reasonForNoTrip, TABLE_KINDS, type Row, type Subject, type TableKind } from './tables.js';
import { tripsIn } from './trips.js';

const tableNames = z.readonly(z.array(z.enum(MOVER_TABLES)));

const schema = z.object({
  /** The others are left empty. */
  tables: tableNames,
  /** Those that get `coordinates`. */
  withLines: tableNames,
  modes: z.readonly(z.array(z.string())),
  activityMinutes: z.number(),
  locationRadiusM: z.number(),
  zone: z.optional(z.string()),
  hiding: z.optional(z.object({ key: z.string(), radiusM: z.number() })),
  pseudonymKey: z.optional(z.string()),
});

function writePath(track: Track, path: Row['path'] = [], out: TraceWriter): void {
  let written = -1;
  for (const part of path) {
    if ('x' in part) out.add(part.x, part.y, NaN, NaN);
    else
      for (let fix = Math.max(part.from, written + 1); fix <= part.to; fix++) out.copy(track.indexes[(written = fix)]);
  }
  out.endTrace();
}

function tableOf(kind: TableKind, { rows, points }: TraceBatch, movers: readonly Subject[], lines: boolean): Table {
  const owners: number[] = [];
  const records: Row['values'][] = [];
  const paths = lines && kind.lines ? new TraceWriter(points) : undefined;
  movers.forEach((mover, owner) => {
    for (const { values, path } of kind.rowsOf(mover)) {
      owners.push(owner);
      records.push(values);
      if (paths) writePath(mover.track, path, paths);
    }
  });
  const results: Column[] = columnsOf(kind.columns, records);
  if (paths) results.push({ name: 'coordinates', type: 'points', points: paths.finish() });
  return withResults(takeRows(rows, owners), results);
}

function countFound(mover: Subject, context: Context): void {
  const count = (kind: string): number => mover.entries.filter((entry) => entry.kind === kind).length;
  context.count('movers', 1);
  context.count('points', mover.points);
  context.count('stays', mover.stays.size);
  context.count('trips', mover.trips.length);
  context.count('gaps, in which nothing is known', count('gap'));
  const reason = reasonForNoTrip(mover);
  if (reason) context.count(`movers with no trip: ${reason} (see --rows movers)`, 1);
}

function countHidden(whole: Mover, shown: Mover, circles: number, context: Context): void {
  const hidden = shown.entries.filter(({ kind }) => kind === 'hidden');
  context.count('places hidden as likely homes or workplaces', circles);
  context.count('stays removed near them', whole.stays.size - shown.stays.size);
  context.count(
    'metres of travel removed near them',
    Math.round(hidden.reduce((sum, it) => sum + lengthM(whole.stepM, it), 0)),
  );
  if (whole.roles.includes('home') || circles === 0) return;
  context.count('movers with no clear home, whose nights and first and last fixes were hidden', 1);
}

/** Makes the tables of a diary. */
export const tabulateDiary = defineStage('tabulate-diary', schema, async (settings) => {
  const { hiding, pseudonymKey, locationRadiusM } = settings;
  const clockAt = await clocksOf(settings.zone);
  return ({ batch, timelines }: CutBatch, context): Diary => {
    const { points } = batch;
    const ids = idsOf(batch);
    const movers = timelines.map((timeline, trace): Subject => {
      let mover = moverOf(timeline, entriesOf(points, trace, timeline), locationRadiusM, clockAt);
      if (hiding) {
        const [whole, circles] = [mover, circlesOf(mover, ids[trace], hiding)];
        mover = moverOf(timeline, hide(whole, circles, hiding.radiusM), locationRadiusM, clockAt);
        // What is left of the locations must not pass for a home.
        mover = { ...mover, roles: mover.roles.map(() => null) };
        countHidden(whole, mover, circles.length, context);
      }
      const subject = { ...mover, trips: tripsIn(mover), points: points.offsets[trace + 1] - points.offsets[trace] };
      countFound(subject, context);
      return subject;
    });

    // The input's other columns may hold a name or an address.
    const { columns, length } = batch.rows;
    const pseudonyms = pseudonymKey === undefined ? undefined : ids.map((id) => pseudonymOf(pseudonymKey, id));
    const id = pseudonyms ? { name: 'id', type: 'string' as const, values: pseudonyms } : columns[0];
    const shared = { ...batch, rows: { length, columns: hiding || pseudonyms ? [id] : columns } };
    const tables = MOVER_TABLES.map((name): [MoverTable, Table] => [
      name,
      tableOf(
        TABLE_KINDS[name](settings),
        shared,
        settings.tables.includes(name) ? movers : [],
        settings.withLines.includes(name),
      ),
    ]);
    return { ...(Object.fromEntries(tables) as Record<MoverTable, Table>), planar: points.planar };
  };
});
