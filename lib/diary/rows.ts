import * as z from 'zod/mini';
import { defineStage } from '../pipeline/define.js';
import type { Transformer } from '../pipeline/transformer.js';
import { columnNamed, type Table, type ValueColumn } from '../traces/table.js';
import { MOVER_TABLES, type Diary, type MoverTable } from './diary.js';

/** Each exact column, and the rounded one that people read. */
export const ROUNDED = [
  { exact: 'duration_s', name: 'duration_min', unit: 60, decimals: 1 },
  { exact: 'distance_m', name: 'distance_km', unit: 1000, decimals: 2 },
  { exact: 'straight_m', name: 'straight_km', unit: 1000, decimals: 2 },
  { exact: 'dwell_s', name: 'dwell_h', unit: 3600, decimals: 1 },
  { exact: 'travel_s', name: 'travel_min', unit: 60, decimals: 1 },
  { exact: 'gap_s', name: 'gap_min', unit: 60, decimals: 1 },
  { exact: 'still_s', name: 'still_h', unit: 3600, decimals: 1 },
  { exact: 'observed_s', name: 'observed_h', unit: 3600, decimals: 1 },
];

function withRounded(table: Table): Table {
  const columns = table.columns.flatMap((column) => {
    const rounded = ROUNDED.find(({ exact }) => exact === column.name);
    if (!rounded || column.type !== 'float' || columnNamed(table, rounded.name)) return column;
    const { name, unit, decimals } = rounded;
    const values = column.values.map((value) => (typeof value === 'number' ? +(value / unit).toFixed(decimals) : null));
    return [{ name, type: 'float', values } satisfies ValueColumn, column];
  });
  return { ...table, columns };
}

export const pickTable = defineStage(
  'pick-table',
  z.object({ name: z.enum(MOVER_TABLES), rounded: z.boolean(), coordinates: z.boolean() }),
  ({ name, rounded, coordinates }) =>
    ({ [name]: table }: Diary): Table => {
      const kept = coordinates ? table : { ...table, columns: table.columns.filter(({ type }) => type !== 'points') };
      return rounded ? withRounded(kept) : kept;
    },
);

/** The stage from diaries to one of their tables. */
export function diaryRows(name: MoverTable): Transformer<Diary, Table> {
  return pickTable({ name, rounded: false, coordinates: true });
}
