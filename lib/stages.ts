import { DIARY_STAGES } from './diary/stages.js';
import { ESTIMATOR_STAGES } from './estimators/stages.js';
import { fitDriver, matchSignature } from './drivers/signature.js';
import { describeTrips } from './drivers/trips.js';
import { augment } from './features/augment.js';
import { clean } from './features/clean.js';
import { valueCounts } from './features/group-quantiles.js';
import { phrases } from './features/phrases.js';
import { scale } from './features/scale.js';
import { deviationSums } from './features/scalers.js';
import { wordVectors } from './features/word-vectors.js';
import { words } from './features/words.js';
import { asRows } from './formats/write/stage.js';
import { IMAGE_STAGES } from './images/stages.js';
import { summariseBatch } from './inspect/traces.js';
import { averagePerTrace } from './model/average.js';
import { phraseRows, traceRows } from './model/rows.js';
import { hasMixedTrace, tallyPoints, tallyTraces } from './model/tally.js';
import { network } from './onnx/network.js';
import type { StageKind } from './pipeline/define.js';
import { PLACE_STAGES } from './places/stages.js';
import { keyedTraces } from './reclassify/keys.js';
import { labelledSteps } from './train/recipes/labelled-steps.js';
import { motionSteps, scorePoints, scoreTraces } from './train/recipes/scoring.js';
import { sketchDiaries } from './report/diary-sketch.js';
import { sketchMistakes, tracesNamed } from './report/mistakes.js';
import { sketchResults } from './report/results.js';
import { routeInputs, withRouteFits } from './routes/model.js';
import { routeRows } from './routes/rows.js';
import { drawPaths } from './routes/sample.js';
import { TERM_STAGES } from './text/terms.js';
import { columnCounts, idfWeighted } from './text/tf-idf.js';
import { traceLabels } from './train/labels.js';

/** Every stage that a saved model may hold and that worker threads and sidecars can run. None may load tfjs. */
export const BUILT_IN_STAGES: readonly StageKind[] = [
  clean,
  augment,
  words,
  wordVectors,
  scale,
  deviationSums,
  valueCounts,
  phrases,

  network,
  averagePerTrace,
  traceRows,
  phraseRows,
  tallyTraces,
  tallyPoints,
  hasMixedTrace,

  motionSteps,
  labelledSteps,
  scoreTraces,
  scorePoints,
  ...DIARY_STAGES,

  drawPaths,
  routeRows,
  routeInputs,
  withRouteFits,

  ...ESTIMATOR_STAGES,
  ...IMAGE_STAGES,
  ...TERM_STAGES,
  columnCounts,
  idfWeighted,
  ...PLACE_STAGES,

  describeTrips,
  fitDriver,
  matchSignature,

  asRows,
  keyedTraces,
  summariseBatch,

  sketchResults,
  sketchDiaries,
  sketchMistakes,
  tracesNamed,
  traceLabels,
];
