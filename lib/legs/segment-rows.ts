import * as z from 'zod/mini';
import { TraceWriter } from '../features/rewrite.js';
import { NO_CLASS, withResults } from '../model/rows.js';
import { defineStage } from '../pipeline/define.js';
import type { CutBatch } from '../timeline/cut-logs.js';
import { lengthM } from '../timeline/path.js';
import { takeRows, type Column, type Table, type Value } from '../traces/table.js';
import { columnsOf } from './columns.js';
import { lengthAsReadM } from './one-trip.js';
import { sharesOf } from './shares.js';

export const STILL_CLASS = 'still';
export const GAP_REASON = 'gap';

const COLUMNS = {
  leg: 'integer',
  pred_modality: 'string',
  confidence: 'float',
  start: 'integer',
  end: 'integer',
  points: 'integer',
  distance_m: 'float',
  na_reason: 'string',
  trip: 'integer',
  dropped: 'integer',
} as const;

type Row = Record<keyof typeof COLUMNS, Value> & { readonly trace: number };

/** A row for each leg, stay and gap. A trace that cannot be cut is one row, of the class `NA`. */
export const segmentRows = defineStage(
  'segment-rows',
  z.object({ coordinates: z.boolean() }),
  ({ coordinates }) =>
    ({ batch: { rows, points }, timelines }: CutBatch, context): Table => {
      context.count('traces', rows.length);
      context.count('points', points.x.length);
      const paths = coordinates ? new TraceWriter(points) : undefined;
      const records = timelines.flatMap((timeline, trace): Row | Row[] => {
        const { track, episodes, stepM, unusable } = timeline;
        const [start, end] = [points.offsets[trace], points.offsets[trace + 1]];
        const common = { trace, leg: 0, pred_modality: NO_CLASS, confidence: 0, distance_m: 0 };
        if (unusable) {
          context.count(`traces given ${NO_CLASS}: ${unusable}`, 1);
          const untimed = unusable === 'no times';
          for (let at = start; untimed && at < end; at++) paths?.copy(at);
          for (const index of track.indexes) paths?.copy(index);
          paths?.endTrace();
          const timeMs = track.length > 0 ? Math.round(track.timeMs(0)) : null;
          const [count, dropped] = [end - start, untimed ? 0 : end - start - track.length];
          const distanceM = untimed ? lengthAsReadM(points, start, end - 1) : 0;
          const place = { start: timeMs, end: timeMs, distance_m: distanceM, trip: null };
          return { ...common, ...place, points: count, dropped, na_reason: unusable };
        }
        return sharesOf(points, trace, timeline).map(({ first, end, dropped }, leg) => {
          const episode = episodes[leg];
          const { kind, from, to, trip = null, mode = STILL_CLASS, confidence = 1 } = episode;
          if (kind !== 'idle') context.count(kind === 'travel' ? 'legs' : `${kind}s`, 1);
          for (let fix = first; paths && fix < end; fix++) paths.copy(track.indexes[fix]);
          paths?.endTrace();
          return {
            ...common,
            ...(kind !== 'gap' && { pred_modality: mode, confidence, distance_m: lengthM(stepM, episode) }),
            leg,
            start: Math.round(track.timeMs(from)),
            end: Math.round(track.timeMs(to)),
            points: end - first + dropped,
            na_reason: kind === 'gap' ? GAP_REASON : null,
            trip,
            dropped,
          };
        });
      });
      const results: Column[] = columnsOf(COLUMNS, records);
      if (paths) results.push({ name: 'coordinates', type: 'points', points: paths.finish() });
      const traces = records.map(({ trace }) => trace);
      return withResults(takeRows(rows, traces), results);
    },
);
