import * as z from 'zod/mini';
import { clean } from '../../features/clean.js';
import { cellsOf, placeFeatures, placesSchema, placeWidth, type Places } from '../../features/places.js';
import { stepOfEachPoint, stepsOf, type Steps } from '../../features/steps.js';
import { dropFaults, type EmptiedBatch } from '../../features/travel.js';
import { softmax } from '../../learn/temperature.js';
import type { PointScores, TraceScores } from '../../model/model.js';
import { bytes, defineStage } from '../../pipeline/define.js';
import { gather } from '../../pipeline/gather.js';
import { identity, type Transformer } from '../../pipeline/transformer.js';
import { DEFAULT_THRESHOLDS } from '../../timeline/settings.js';
import type { TraceBatch } from '../../traces/batch.js';
import { firstCut, secondCut } from './cutting.js';
import { Ensemble } from './ensemble.js';
import { spanInput, summariseInTrace, wholeTraces, withoutSurroundings, type PlacedSteps } from './inputs.js';

// The stages of a model that a built-in recipe has trained.

/** It takes cleaned traces. */
export const motionSteps = defineStage(
  'motion-steps',
  z.object({}),
  () => (batch: TraceBatch) => stepsOf(batch.points),
);

/** Traces with their steps. Where one class is wanted for each, `sampled` bounds the steps of a very long one. */
export function withSteps({ sampled = false, keepFaults = false } = {}): Transformer<
  TraceBatch,
  readonly [TraceBatch, Steps]
> {
  const steps = clean({ max_speed_mps: 70 }).andThen(motionSteps({}));
  const faultless = dropFaults({ maxAccuracyM: DEFAULT_THRESHOLDS.maxAccuracyM, sampled });
  return gather(identity<TraceBatch>(), keepFaults ? steps : faultless.andThen(steps));
}

/** Places in degrees say nothing about planar traces, nor the other way round. */
function placed(steps: Steps, classes: number, places?: Places): PlacedSteps {
  const width = places ? placeWidth(classes) : 0;
  const known = places?.planar === steps.planar && placeFeatures(cellsOf(steps), classes, places);
  return { steps, placeWidth: width, places: known || new Float32Array(steps.x.length * width) };
}

const networks = z.array(z.object({ onnx: bytes })).check(z.minLength(1));
const shared = {
  classes: z.int().check(z.positive()),
  spanNetworks: networks,
  places: z.optional(placesSchema),
  temperature: z.number().check(z.positive()),
};

export const scoreTraces = defineStage(
  'score-traces',
  z.object(shared),
  async ({ classes, spanNetworks, places, temperature }, context) => {
    const ensemble = await Ensemble.open(spanNetworks, classes, context);
    return async ([{ rows, reasons }, steps]: readonly [EmptiedBatch, Steps]): Promise<TraceScores> => {
      const traces = wholeTraces(steps);
      const scores = softmax(await ensemble.scoreSpans(placed(steps, classes, places), traces), classes, temperature);
      const probas = new Float64Array(rows.length * classes);
      traces.forEach(({ trace }, i) => probas.set(scores.subarray(i * classes, (i + 1) * classes), trace * classes));
      return { probas, reasons };
    };
  },
);

export const scorePoints = defineStage(
  'score-points',
  z.object({
    ...shared,
    stepNetworks: networks,
    /** They take a leg with what surrounds it. */
    legNetworks: z.optional(networks),
    inTraceShare: z.number(),
    leanings: z.array(z.number()),
    changeCosts: z.array(z.array(z.number())),
  }),
  async ({ classes, spanNetworks, stepNetworks, legNetworks, places, temperature, ...cutting }, context) => {
    const ofSteps = await Ensemble.open(stepNetworks, classes, context);
    const ofSpans = await Ensemble.open(spanNetworks, classes, context);
    const ofLegs = legNetworks && (await Ensemble.open(legNetworks, classes, context));
    return async ([{ points }, steps]: readonly [TraceBatch, Steps]): Promise<PointScores> => {
      const input = placed(steps, classes, places);
      const stepLogs = await ofSteps.scoreSteps(steps);
      const legs = firstCut(steps.offsets, stepLogs, cutting.changeCosts);
      const rows = legs.map((leg) => spanInput(input, leg, summariseInTrace(steps, leg)));
      const aloneLogs = await ofSpans.scoreRows(rows.map((row) => withoutSurroundings(row, input.placeWidth)));
      const inTraceLogs = ofLegs ? await ofLegs.scoreRows(rows) : aloneLogs;
      const { logs, labels } = secondCut(steps.offsets, stepLogs, { legs, aloneLogs, inTraceLogs }, cutting);
      const byStep = softmax(logs, classes, temperature);
      const stepOf = stepOfEachPoint(points, steps);
      const probas = new Float32Array(stepOf.length * classes);
      stepOf.forEach((step, point) => {
        for (let i = 0; i < classes && step >= 0; i++) probas[point * classes + i] = byStep[step * classes + i];
      });
      return { probas, classes: stepOf.map((step) => (step < 0 ? -1 : labels[step])) };
    };
  },
);
