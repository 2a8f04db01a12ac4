import { dropFaults, travelOnly } from '../features/travel.js';
import { legsInTimelines, scoredRuns, travelToScore } from '../legs/modes.js';
import { measureTraces } from '../legs/one-trip.js';
import { legRows } from '../legs/rows.js';
import { segmentRows } from '../legs/segment-rows.js';
import { tripTraces } from '../legs/trips.js';
import type { StageKind } from '../pipeline/define.js';
import { cutLogs } from '../timeline/cut-logs.js';
import { tripEnds } from './flows.js';
import { pickTable } from './rows.js';
import { tabulateDiary } from './tabulate.js';

/** The stages that cut logs into trips, legs and days. */
export const DIARY_STAGES: readonly StageKind[] = [
  ...[dropFaults, travelOnly, cutLogs, tripTraces],
  ...[travelToScore, scoredRuns, legsInTimelines, segmentRows, measureTraces, legRows],
  ...[tabulateDiary, pickTable, tripEnds],
];
