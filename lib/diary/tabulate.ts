import * as z from 'zod/mini';
import { TraceWriter } from '../features/rewrite.js';
import { columnsOf } from '../legs/columns.js';
import { withResults } from '../model/rows.js';
import { defineStage } from '../pipeline/define.js';
import type { CutBatch } from '../timeline/cut-logs.js';
import type { Track } from '../timeline/track.js';
import { idsOf, type TraceBatch } from '../traces/batch.js';
import { takeRows, type Column, type Table } from '../traces/table.js';
import { circlesOf } from './circles.js';
import { clocksOf } from './clock.js';
import { MOVER_TABLES, type Diary, type MoverTable } from './diary.js';
import { hide } from './hide.js';
import { pseudonymOf } from './keyed.js';
import { entriesOf, moverOf, type Entry, type Mover } from './mover.js';
import { ROUNDED } from './rows.js';
import { countFound, countRemoved, type Removal } from './summary.js';
import { TABLE_KINDS, type Row, type Subject, type TableKind } from './tables.js';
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
  const paths = lines && !kind.placeless ? new TraceWriter(points) : undefined;
  movers.forEach((mover, owner) => {
    for (const { values, path } of kind.rowsOf(mover)) {
      owners.push(owner);
      records.push(values);
      if (paths) writePath(mover.track, path, paths);
    }
  });
  const results: Column[] = columnsOf(kind.columns, records);
  if (paths) results.push({ name: 'coordinates', type: 'points', points: paths.finish() });
  // The names of the rounded columns are kept free in every format, so that an input's column has one name in all.
  const reserved: Column[] = columnsOf(
    Object.fromEntries(ROUNDED.flatMap(({ exact, name }) => (exact in kind.columns ? [[name, 'float' as const]] : []))),
    [],
  );
  const { length, columns } = withResults(takeRows(rows, owners), [...results, ...reserved]);
  return { length, columns: columns.filter((column) => !reserved.includes(column)) };
}

/** Makes the tables of a diary. */
export const tabulateDiary = defineStage('tabulate-diary', schema, async (settings) => {
  const { hiding, pseudonymKey, locationRadiusM } = settings;
  const clockAt = await clocksOf(settings.zone);
  return ({ batch, timelines }: CutBatch, context): Diary => {
    const { points } = batch;
    const removals: Removal[] = [];
    const movers = timelines.map((timeline, trace): Subject => {
      const make = (entries: readonly Entry[]): Mover => moverOf(timeline, entries, locationRadiusM, clockAt);
      let mover = make(entriesOf(points, trace, timeline));
      if (hiding) {
        const [whole, circles] = [mover, circlesOf(mover, locationRadiusM, hiding)];
        mover = hide(whole, circles, hiding.radiusM, make);
        removals.push({ whole, shown: mover, circles: circles.length });
      }
      return { ...mover, trips: tripsIn(mover), points: points.offsets[trace + 1] - points.offsets[trace] };
    });
    countFound(movers, context);
    countRemoved(removals, context);

    // The input's other columns may hold a name or an address.
    const { columns, length } = batch.rows;
    const pseudonyms = pseudonymKey === undefined ? undefined : idsOf(batch).map((id) => pseudonymOf(pseudonymKey, id));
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
