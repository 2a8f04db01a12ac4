import { dropFaults } from '../features/travel.js';
import { checkMinConfidence } from '../model/classify.js';
import type { Model, PointScores } from '../model/model.js';
import { gather } from '../pipeline/gather.js';
import { identity, type StageSpec, type Transformer } from '../pipeline/transformer.js';
import { cutLogs } from '../timeline/cut-logs.js';
import { thresholdsOf, type CutOptions } from '../timeline/settings.js';
import type { Table } from '../traces/table.js';
import type { TraceBatch } from '../traces/batch.js';
import { pointScorer, withModes } from './modes.js';
import { measureTraces, type MeasuredBatch } from './one-trip.js';
import { legRows } from './rows.js';
import { segmentRows } from './segment-rows.js';

export interface SegmentOptions extends CutOptions {
  /** Below this confidence, a leg's class is `unknown`. */
  readonly minConfidence?: number;
  /** Also return each leg's points. */
  readonly coordinates?: boolean;
  /** Each trace is one trip: do not cut it at stays and gaps. */
  readonly oneTrip?: boolean;
}

const dropsFaults = ({ stage, steps = [] }: StageSpec): boolean =>
  stage === dropFaults.stageName || steps.some(dropsFaults);

/** The stage from logs or trips to the rows that `segment` prints. */
export function segmenter(model: Model, options: SegmentOptions = {}): Transformer<TraceBatch, Table> {
  const { minConfidence = 0, coordinates = false } = options;
  checkMinConfidence(minConfidence);
  const thresholds = thresholdsOf(options);
  if (!options.oneTrip) {
    return cutLogs(thresholds).andThen(withModes(model, minConfidence)).andThen(segmentRows({ coordinates }));
  }
  const scorer = pointScorer(model) as Transformer<MeasuredBatch, PointScores>;
  // A model that was saved without the cleaning of logs gives the distances that it always gave.
  return measureTraces({ thresholds, asRead: !dropsFaults(scorer.spec) })
    .andThen(gather(identity<MeasuredBatch>(), scorer))
    .andThen(legRows({ classes: model.classes, minConfidence, coordinates }));
}
