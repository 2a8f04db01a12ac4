import * as z from 'zod/mini';
import type { PointScores } from '../model/model.js';
import { NO_CLASS, reasonUnscored, UNSURE_CLASS, withResults } from '../model/rows.js';
import { defineStage } from '../pipeline/define.js';
import { takeRows, type Column, type Table } from '../traces/table.js';
import { distanceM } from '../traces/metres.js';
import { offsetsOf, takePoints, type Points } from '../traces/points.js';
import type { MeasuredBatch } from './one-trip.js';
import { runsOf, type Run } from './smooth.js';

/** Each trace's legs, and one of no points for an empty trace. */
function legsOf({ offsets }: Points, classes: Int32Array): Run[] {
  const empty = Array.from(offsets.subarray(1), (end, trace) => ({ trace, first: offsets[trace], end, label: -1 }));
  const legs = [...runsOf(offsets, classes), ...empty.filter(({ first, end }) => first === end)];
  return legs.sort((a, b) => a.trace - b.trace);
}

/** A leg reaches to the first point of the next, so that the times and distances of legs add up to their trace's. */
function measure(
  { points, stepM, dropped }: MeasuredBatch,
  { trace, first, end }: Run,
): { start: number | null; end: number | null; m: number } {
  const last = Math.min(end, points.offsets[trace + 1] - 1);
  let [earliest, latest, m] = [Infinity, -Infinity, 0];
  for (let at = first; at <= last; at++) {
    if (at > first) m += stepM ? stepM[at] : distanceM(points, at - 1, at);
    if (dropped?.[at]) continue;
    if (points.timeMs[at] < earliest) earliest = points.timeMs[at];
    if (points.timeMs[at] > latest) latest = points.timeMs[at];
  }
  return earliest <= latest
    ? { start: Math.round(earliest), end: Math.round(latest), m }
    : { start: null, end: null, m };
}

/** One row a leg, of traces that are not cut at stays and gaps. A trace that could not be scored is one leg, of the class `NA`. */
export const legRows = defineStage(
  'leg-rows',
  z.object({ classes: z.readonly(z.array(z.string())), minConfidence: z.number(), coordinates: z.boolean() }),
  ({ classes, minConfidence, coordinates }) =>
    ([batch, scores]: readonly [MeasuredBatch, PointScores], context): Table => {
      const { rows, points } = batch;
      const legs = legsOf(points, scores.classes);
      context.count('traces', rows.length);
      context.count('points', points.x.length);
      context.count('legs', legs.filter(({ label }) => label >= 0).length);
      const confidences = legs.map(({ first, end, label }) => {
        let sum = 0;
        for (let at = first; at < end && label >= 0; at++) sum += scores.probas[at * classes.length + label];
        return sum / (end - first || 1);
      });
      const names = legs.map(({ label }, leg) => {
        if (label < 0) return NO_CLASS;
        if (confidences[leg] >= minConfidence) return classes[label];
        context.count(`legs given ${UNSURE_CLASS}: confidence below ${minConfidence}`, 1);
        return UNSURE_CLASS;
      });
      const numbers: number[] = [];
      legs.forEach(({ trace }, leg) => numbers.push(trace === legs[leg - 1]?.trace ? numbers[leg - 1] + 1 : 0));
      const measures = legs.map((leg) => measure(batch, leg));
      const lengths = legs.map(({ first, end }) => end - first);
      const reasons = legs.map(({ trace, label }) => (label < 0 ? reasonUnscored(points, trace, context) : null));
      const results: Column[] = [
        { name: 'leg', type: 'integer', values: numbers },
        { name: 'pred_modality', type: 'string', values: names },
        { name: 'confidence', type: 'float', values: confidences },
        { name: 'start', type: 'integer', values: measures.map(({ start }) => start) },
        { name: 'end', type: 'integer', values: measures.map(({ end }) => end) },
        { name: 'points', type: 'integer', values: lengths },
        { name: 'distance_m', type: 'float', values: measures.map(({ m }) => m) },
        { name: 'na_reason', type: 'string', values: reasons },
      ];
      if (coordinates) {
        const cut = takePoints({ ...points, offsets: offsetsOf(lengths) }, [...legs.keys()]);
        results.push({ name: 'coordinates', type: 'points', points: cut });
      }
      const traces = legs.map(({ trace }) => trace);
      return withResults(takeRows(rows, traces), results);
    },
);
