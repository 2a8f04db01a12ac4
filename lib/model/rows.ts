import * as z from 'zod/mini';
import type { PhraseScores } from '../features/phrases.js';
import { argMax } from '../learn/scores.js';
import type { Context } from '../pipeline/context.js';
import { defineStage } from '../pipeline/define.js';
import { holdsManyTrips } from '../timeline/many-trips.js';
import { trackOf } from '../timeline/track.js';
import { markWrongTimes } from '../timeline/wrong-times.js';
import { takeRows, type Column, type Table, type Value, type ValueColumn } from '../traces/table.js';
import type { TraceBatch } from '../traces/batch.js';
import { hasTimes, takePoints, type Points } from '../traces/points.js';
import type { TraceScores } from './model.js';

/** The class of a trace that cannot be scored. */
export const NO_CLASS = 'NA';
/** The class of a trace whose confidence is below the user's minimum. */
export const UNSURE_CLASS = 'unknown';

export const RETURNS = ['class', 'confidence', 'probas', 'start', 'end', 'coordinates'] as const;
export type Returned = (typeof RETURNS)[number];

const rowSettings = z.object({
  classes: z.readonly(z.array(z.string())),
  returns: z.readonly(z.array(z.enum(RETURNS))),
  minConfidence: z.number(),
});

/** Why a model gave no answer for a trace. It is counted for the summary. */
export function reasonUnscored(points: Points, trace: number, context: Context, known?: string): string {
  const empty = points.offsets[trace + 1] === points.offsets[trace];
  const reason = known ?? (empty ? 'no points' : hasTimes(points, trace) ? 'too few points' : 'no times');
  context.count(`traces given ${NO_CLASS}: ${reason}`, 1);
  return reason;
}

/** `id`, the results, then the input's other columns. One that a result's name would hide gets `input_` in front. */
export function withResults({ length, columns: [id, ...others] }: Table<ValueColumn>, results: Column[]): Table {
  const resultNames = new Set(results.map(({ name }) => name));
  const taken = new Set([...resultNames, ...others.map(({ name }) => name.toLowerCase())]);
  const kept = others.map((column) => {
    let { name } = column;
    if (!resultNames.has(name.toLowerCase())) return column;
    while (taken.has(name.toLowerCase())) name = `input_${name}`;
    taken.add(name.toLowerCase());
    return { ...column, name };
  });
  return { length, columns: [id, ...results, ...kept] };
}

interface Scored {
  readonly points: Points;
  readonly traces: number[];
  readonly probas: number[][];
  readonly unscored?: TraceScores['reasons'];
}

/** The first and last time of a trace, without those that lie years from the rest. */
function timesOf(points: Points, trace: number): readonly [number, number] | undefined {
  const { track } = trackOf(points, trace);
  const wrong = new Uint8Array(track.length);
  markWrongTimes(track, wrong);
  if (track.length === 0) return undefined;
  return [Math.round(track.timeMs(wrong.indexOf(0))), Math.round(track.timeMs(wrong.lastIndexOf(0)))];
}

/** The columns for rows of probabilities. Row `i` is of trace `traces[i]`, and is all zeros if that has no score. */
function resultColumns(
  { classes, returns, minConfidence }: z.infer<typeof rowSettings>,
  { points, traces, probas, unscored }: Scored,
  context: Context,
): Column[] {
  const best = probas.map((row) => argMax(row, 0, classes.length));
  const confidences = probas.map((row, i) => row[best[i]]);
  const names = confidences.map((confidence, i) => {
    if (confidence === 0) return NO_CLASS;
    if (confidence >= minConfidence) return classes[best[i]];
    context.count(`rows given ${UNSURE_CLASS}: confidence below ${minConfidence}`, 1);
    return UNSURE_CLASS;
  });
  const reasons = confidences.map((confidence, i) =>
    confidence > 0 ? null : reasonUnscored(points, traces[i], context, unscored?.[traces[i]]),
  );
  const timed = returns.includes('start') || returns.includes('end') ? [...new Set(traces)] : [];
  const times = new Map(timed.map((trace) => [trace, timesOf(points, trace)]));
  const columns: Record<Returned, () => Column> = {
    class: () => ({ name: 'pred_modality', type: 'string', values: names }),
    confidence: () => ({ name: 'confidence', type: 'float', values: confidences }),
    probas: () => ({ name: 'probas', type: { list: 'float' }, values: probas }),
    start: () => ({ name: 'start', type: 'integer', values: traces.map((trace) => times.get(trace)?.[0] ?? null) }),
    end: () => ({ name: 'end', type: 'integer', values: traces.map((trace) => times.get(trace)?.[1] ?? null) }),
    coordinates: () => ({ name: 'coordinates', type: 'points', points: takePoints(points, traces) }),
  };
  const chosen = RETURNS.filter((name) => returns.includes(name)).map((name) => columns[name]());
  return [...chosen, { name: 'na_reason', type: 'string', values: reasons }];
}

function rowOf(values: Float32Array | Float64Array, row: number, width: number): number[] {
  const numbers: number[] = [];
  for (let at = row * width; at < (row + 1) * width; at++) numbers.push(values[at]);
  return numbers;
}

/** Above this anomaly score, a trace is on no route. */
export const ANOMALOUS = 0.5;

/** The results of a model of routes: the class becomes a `route`, which is -1 for a trace that follows none. */
function asRoutes(results: Column[], fits: NonNullable<TraceScores['fits']>, context: Context): Column[] {
  const anomalous = fits.map(({ anomaly }) => anomaly > ANOMALOUS);
  context.count('traces on no route', anomalous.filter(Boolean).length);
  const routeOf = (name: Value, trace: number): number =>
    anomalous[trace] || name === NO_CLASS || name === UNSURE_CLASS ? -1 : Number(name);
  const renamed = results.map((column): Column =>
    column.name === 'pred_modality' && column.type !== 'points'
      ? { name: 'route', type: 'integer', values: column.values.map(routeOf) }
      : column,
  );
  return renamed.toSpliced(
    -1,
    0,
    { name: 'anomaly', type: 'float', values: fits.map(({ anomaly }) => anomaly) },
    { name: 'anomalous', type: 'boolean', values: anomalous },
    { name: 'wrong_way', type: 'boolean', values: fits.map(({ wrongWay }) => wrongWay) },
  );
}

const MANY_TRIPS = 'traces hold several trips, for which one class says little: pass --trips, or use diary';

/** One row a trace. */
export const traceRows = defineStage(
  'trace-rows',
  rowSettings,
  (settings) =>
    ([{ rows, points }, scores]: readonly [TraceBatch, TraceScores], context): Table => {
      context.count('traces', rows.length);
      context.count('points', points.x.length);
      const traces = Array.from({ length: rows.length }, (_, trace) => trace);
      const probas = traces.map((trace) => rowOf(scores.probas, trace, settings.classes.length));
      const results = resultColumns(settings, { points, traces, probas, unscored: scores.reasons }, context);
      context.count(MANY_TRIPS, traces.filter((trace) => holdsManyTrips(points, trace)).length);
      return withResults(rows, scores.fits ? asRoutes(results, scores.fits, context) : results);
    },
);

/** One row a phrase. A trace with no phrase still gets a row. */
export const phraseRows = defineStage(
  'phrase-rows',
  rowSettings,
  (settings) =>
    ([{ rows, points }, scores]: readonly [TraceBatch, PhraseScores], context): Table => {
      context.count('traces', rows.length);
      context.count('points', points.x.length);
      const { offsets, length, width, values, wordCounts } = scores.phrases;
      const traces: number[] = [];
      const phrases: (number | null)[] = [];
      for (let trace = 0; trace < rows.length; trace++) {
        for (let phrase = offsets[trace]; phrase < Math.max(offsets[trace + 1], offsets[trace] + 1); phrase++) {
          traces.push(trace);
          phrases.push(phrase < offsets[trace + 1] ? phrase : null);
        }
      }
      const each = <T extends Value>(of: (phrase: number, row: number) => T, absent: T): T[] =>
        phrases.map((phrase, row) => (phrase === null ? absent : of(phrase, row)));
      const wordsOf = (phrase: number): number[][] =>
        Array.from({ length }, (_, word) => rowOf(values, phrase * length + word, width));
      const zeros = settings.classes.map(() => 0);
      const probas = each((phrase) => rowOf(scores.probas, phrase, zeros.length), zeros);
      return withResults(takeRows(rows, traces), [
        {
          name: 'phrase_pos',
          type: 'integer',
          values: each<Value>((phrase, row) => phrase - offsets[traces[row]], null),
        },
        { name: 'word_count', type: 'integer', values: each((phrase) => wordCounts[phrase], 0) },
        ...resultColumns(settings, { points, traces, probas }, context),
        { name: 'phrase', type: { list: { list: 'float' } }, values: each<Value>(wordsOf, null) },
      ]);
    },
);
