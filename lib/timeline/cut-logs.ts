import { defineStage } from '../pipeline/define.js';
import type { TraceBatch } from '../traces/batch.js';
import { thresholdsSchema } from './settings.js';
import { timelineOf, type Timeline } from './timeline.js';

/** It holds more than plain data, so it passes only between the stages of one chain. */
export interface CutBatch {
  readonly batch: TraceBatch;
  /** One for each trace. */
  readonly timelines: readonly Timeline[];
}

export const cutLogs = defineStage(
  'cut-logs',
  thresholdsSchema,
  (thresholds) =>
    (batch: TraceBatch, context): CutBatch => {
      const { length } = batch.rows;
      const timelines = Array.from({ length }, (_, trace) => timelineOf(batch.points, trace, thresholds, context));
      return { batch, timelines };
    },
);
