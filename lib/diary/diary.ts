import type { Table } from '../traces/table.js';

/** The tables in which each row is of one mover. Flows are added up from `trips`. */
export const MOVER_TABLES = ['movers', 'stays', 'trips', 'legs', 'gaps', 'locations', 'days'] as const;
export type MoverTable = (typeof MOVER_TABLES)[number];

/** The diaries of the movers of one batch. In every table, a mover's rows are together and in order of time. */
export type Diary = Readonly<Record<MoverTable, Table>> & { readonly planar: boolean };

export const ALL_TABLES = [...MOVER_TABLES, 'flows'] as const;
export type TableName = (typeof ALL_TABLES)[number];
