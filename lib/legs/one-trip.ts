// For `segment --one-trip`: the model sees each trace whole, and every point is in a leg.
import * as z from 'zod/mini';
import { rewriteTraces } from '../features/rewrite.js';
import { defineStage } from '../pipeline/define.js';
import { thresholdsSchema, YEAR_MS } from '../timeline/settings.js';
import { timelineOf } from '../timeline/timeline.js';
import type { TraceBatch } from '../traces/batch.js';
import { distanceM } from '../traces/metres.js';
import type { Points } from '../traces/points.js';

/** Traces with what cleaning makes of each of their points. */
export interface MeasuredBatch extends TraceBatch {
  /** The distance travelled since the point before. */
  readonly stepM?: Float64Array;
  /** 1 for a point whose time and position say nothing. */
  readonly dropped?: Uint8Array;
}

export function lengthAsReadM(points: Points, from: number, to: number): number {
  let total = 0;
  for (let at = from + 1; at <= to; at++) total += distanceM(points, at - 1, at);
  return total;
}

/** The same points in order of time. One with no time stays behind the one before it. */
function inTimeOrder(points: Points): { points: Points; moved: number } {
  const order = new Uint32Array(points.x.length).map((_, at) => at);
  const keys = new Float64Array(order.length);
  let moved = 0;
  for (let trace = 0; trace + 1 < points.offsets.length; trace++) {
    const [first, end] = [points.offsets[trace], points.offsets[trace + 1]];
    let inOrder = true;
    for (let at = first, beforeMs = -Infinity; at < end; beforeMs = keys[at++]) {
      keys[at] = Number.isNaN(points.timeMs[at]) ? beforeMs : points.timeMs[at];
      inOrder &&= keys[at] >= beforeMs;
    }
    if (inOrder) continue;
    order.subarray(first, end).sort((a, b) => keys[a] - keys[b] || a - b);
    moved++;
  }
  if (moved === 0) return { points, moved };
  const sorted = rewriteTraces(points, (first, end, out) => order.subarray(first, end).forEach((at) => out.copy(at)));
  return { points: { ...sorted, accuracyM: points.accuracyM?.map((_, at, all) => all[order[at]]) }, moved };
}

/** Distances as read are plainly wrong when they are this much longer than the cleaned path. */
const INFLATED = { times: 1.5, plusM: 500 };

/** With `asRead`, a trace is measured along all its points unless that is plainly wrong. */
export const measureTraces = defineStage(
  'measure-traces',
  z.object({ thresholds: thresholdsSchema, asRead: z.boolean() }),
  ({ thresholds, asRead }) =>
    (batch: TraceBatch, context): MeasuredBatch => {
      const { points, moved } = inTimeOrder(batch.points);
      context.count('traces put in order of time', moved);
      const [stepM, dropped] = [new Float64Array(points.x.length), new Uint8Array(points.x.length)];
      for (let trace = 0; trace < batch.rows.length; trace++) {
        const [first, end] = [points.offsets[trace], points.offsets[trace + 1]];
        // A model with the cleaning of logs counts the faults itself.
        const timeline = timelineOf(points, trace, thresholds, asRead ? context : { count() {} });
        const { track } = timeline;
        if (!timeline.unusable) dropped.fill(1, first, end);
        track.indexes.forEach((at, fix) => ([stepM[at], dropped[at]] = [timeline.stepM[fix], 0]));
        for (const { kind, from, to } of timeline.episodes) {
          if (kind === 'gap') stepM[track.indexes[to]] = track.distanceM(from, to);
        }
        const cleanM = stepM.subarray(first, end).reduce((total, step) => total + step, 0);
        const plausible = lengthAsReadM(points, first, end - 1) <= INFLATED.times * cleanM + INFLATED.plusM;
        if (timeline.unusable !== 'no times' && !(asRead && plausible)) continue;
        for (let at = first + 1; at < end; at++) stepM[at] = distanceM(points, at - 1, at);
        // A wrong time is left out even so.
        const [earliestMs, latestMs] = [track.timeMs(0), track.timeMs(track.length - 1)];
        for (let at = first; at < end; at++) {
          dropped[at] = Number(
            points.timeMs[at] < earliestMs - YEAR_MS / 2 || points.timeMs[at] > latestMs + YEAR_MS / 2,
          );
        }
      }
      return { ...batch, points, pointLabels: undefined, stepM, dropped };
    },
);
