import { legRows } from '../legs/rows.js';
import type { StageKind } from '../pipeline/define.js';

/** The stages that cut logs into trips, legs and days. */
export const DIARY_STAGES: readonly StageKind[] = [legRows];
