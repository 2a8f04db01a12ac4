import type { Table } from '../traces/table.js';
import type { MoverTable } from './diary.js';

/** What a terminal shows, where it has no room for the exact columns. */
const BRIEF: Record<MoverTable, string> = {
  movers: 'id start_local end_local points dropped stays trips distance_km na_reason',
  stays: 'id stay start_local end_local duration_min lon lat location role',
  trips: 'id trip start_local end_local duration_min distance_km main_mode gap_min',
  legs: 'id trip leg start_local duration_min distance_km pred_modality confidence',
  gaps: 'id trip start_local end_local duration_min straight_km',
  locations: 'id location lon lat visits dwell_h role',
  days: 'id date trips distance_km travel_min still_h observed_h points zone',
};

export function brief(name: MoverTable, { length, columns }: Table): Table {
  const clockOnly = (text: unknown): string | null =>
    typeof text === 'string' ? text.slice(0, -9).replace('T', ' ') : null;
  const shown = BRIEF[name].split(' ').flatMap((wanted) => columns.find((column) => column.name === wanted) ?? []);
  return {
    length,
    columns: shown.map((it) =>
      it.type === 'string' && it.name.endsWith('_local') ? { ...it, values: it.values.map(clockOnly) } : it,
    ),
  };
}
