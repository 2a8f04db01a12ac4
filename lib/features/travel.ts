// The cleaning of logs, as stages that a model is saved with.
import * as z from 'zod/mini';
import { defineStage } from '../pipeline/define.js';
import { cleanTrack } from '../timeline/clean.js';
import { HOUR_MS, thresholdsSchema } from '../timeline/settings.js';
import { cutLog, type Timeline } from '../timeline/timeline.js';
import type { Span } from '../timeline/track.js';
import type { TraceBatch } from '../traces/batch.js';
import { TraceWriter } from './rewrite.js';
import { betweenHalts, sampleOf, splice } from './splice.js';

export interface EmptiedBatch extends TraceBatch {
  /** For each trace, why cleaning left nothing to score, if it did. */
  readonly reasons?: readonly (string | undefined)[];
}

const FIRST_CAPACITY = 2 ** 17;
const writerFor = ({ points }: TraceBatch): TraceWriter =>
  new TraceWriter(points, Math.min(points.x.length, FIRST_CAPACITY));

/** Leaves the fixes that can be trusted, in order of time. With `sampled`, a very long trace is cut down. */
export const dropFaults = defineStage(
  'drop-faults',
  z.object({ maxAccuracyM: z.number().check(z.positive()), sampled: z.boolean() }),
  ({ maxAccuracyM, sampled }) =>
    (batch: TraceBatch, context): TraceBatch => {
      const out = writerFor(batch);
      for (let trace = 0; trace < batch.rows.length; trace++) {
        const { track } = cleanTrack(batch.points, trace, maxAccuracyM, context);
        const whole = [{ from: 0, to: track.length - 1 }];
        for (const { from, to } of sampled ? sampleOf(track, whole) : whole) {
          for (let fix = from; fix <= to; fix++) out.copy(track.indexes[fix]);
        }
        out.endTrace();
      }
      return { ...batch, points: out.finish(), pointLabels: undefined };
    },
);

/** People call a while in a shop or a park a walk, so only a trace this long that goes nowhere is refused a class. */
const NO_TRAVEL_MS = HOUR_MS;

/** What lies between the stays and long halts. */
function betweenStays({ track, episodes }: Omit<Timeline, 'stepM'>): Span[] {
  if (episodes.length === 0) return [];
  if (episodes.every(({ kind }) => kind !== 'travel')) {
    const stayedPut = episodes.some(
      ({ kind, from, to }) => kind === 'stay' && track.elapsedMs(from, to) >= NO_TRAVEL_MS,
    );
    return stayedPut ? [] : [{ from: 0, to: track.length - 1 }];
  }
  const spans: Span[] = [];
  for (const { kind, from, to } of episodes) {
    if (kind !== 'stay') spans.push({ from: spans.at(-1)?.to === from ? spans.pop()!.from : from, to });
  }
  return spans.flatMap((span) => betweenHalts(track, span));
}

/** Cuts the stays out of each trace, for a model whose classes are all ways of travelling. */
export const travelOnly = defineStage(
  'travel-only',
  thresholdsSchema,
  (thresholds) =>
    (batch: TraceBatch, context): EmptiedBatch => {
      const out = writerFor(batch);
      const reasons = Array.from({ length: batch.rows.length }, (_, trace) => {
        const timeline = cutLog(batch.points, trace, thresholds, context);
        const spans = betweenStays(timeline);
        const stands = spans.length > 0 && timeline.episodes.every(({ kind }) => kind !== 'travel');
        context.count('traces hold no travel, so that their class says little', Number(stands));
        splice(timeline.track, sampleOf(timeline.track, spans), out);
        out.endTrace();
        return spans.length > 0 ? undefined : (timeline.unusable ?? 'no travel');
      });
      return { ...batch, points: out.finish(), pointLabels: undefined, reasons };
    },
);
