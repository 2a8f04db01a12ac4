// Cuts the travel of timelines into legs. A trip is scored by itself, so its legs depend on nothing outside it.
import * as z from 'zod/mini';
import { TraceWriter } from '../features/rewrite.js';
import { betweenHalts, splice, stretchesOf, type Stretch } from '../features/splice.js';
import { InputError } from '../errors.js';
import { checkMinConfidence } from '../model/classify.js';
import type { Model, PointScores } from '../model/model.js';
import { defineStage } from '../pipeline/define.js';
import { gather } from '../pipeline/gather.js';
import { eachOf, identity, type Transformer } from '../pipeline/transformer.js';
import type { CutBatch } from '../timeline/cut-logs.js';
import { HOUR_MS } from '../timeline/settings.js';
import { tripsOf } from '../timeline/timeline.js';
import type { TraceBatch } from '../traces/batch.js';
import { legsOfTravel, type ScoredRun } from './tidy.js';

/** A longer trip is scored in parts, since a network's memory grows with the hours that it is shown. */
const STRETCH_HOURS = 12;
const BATCH = { clockMs: 48 * HOUR_MS, fixes: 100_000 };

/** A trace for each stretch of travel. */
interface TravelBatch extends TraceBatch {
  readonly stretches: readonly (Stretch & { readonly mover: number })[];
}

function* travelBatches({ batch, timelines }: CutBatch): Generator<TravelBatch> {
  const all = timelines.flatMap(({ track, episodes }, mover) =>
    tripsOf(episodes).flatMap((trip) => {
      const spans = trip.flatMap((episode) => (episode.kind === 'travel' ? betweenHalts(track, episode) : []));
      return stretchesOf(track, spans, STRETCH_HOURS).map((stretch) => ({ ...stretch, mover }));
    }),
  );
  for (let start = 0, end = 0; start < all.length; start = end) {
    let [clockMs, fixes] = [0, 0];
    for (; end < all.length && clockMs < BATCH.clockMs && fixes < BATCH.fixes; end++) {
      clockMs += all[end].clockMs;
      fixes += all[end].fixes + all[end].spans.length;
    }
    const stretches = all.slice(start, end);
    const out = new TraceWriter(batch.points, fixes);
    for (const { mover, spans } of stretches) {
      splice(timelines[mover].track, spans, out);
      out.endTrace();
    }
    const ids = { name: 'id', type: 'integer' as const, values: [...stretches.keys()] };
    yield { rows: { length: stretches.length, columns: [ids] }, points: out.finish(), stretches };
  }
}

export const travelToScore = defineStage('travel-to-score', z.object({}), () => travelBatches);

type MoverRun = ScoredRun & { readonly mover: number };

/** Keeps only the runs of one class. A step from fix to fix has the class of the first. */
export const scoredRuns = defineStage(
  'scored-runs',
  z.object({ classes: z.int() }),
  ({ classes }) =>
    ([{ stretches }, scores]: readonly [TravelBatch, PointScores]): MoverRun[] => {
      const runs: MoverRun[] = [];
      let point = 0;
      for (const { mover, spans } of stretches) {
        for (const span of spans) {
          for (let from = span.from, to = from; from < span.to; from = to) {
            const label = scores.classes[point];
            const sums = new Array<number>(classes).fill(0);
            for (; to < span.to && scores.classes[point] === label; to++, point++) {
              for (let it = 0; it < classes; it++) sums[it] += scores.probas[point * classes + it];
            }
            runs.push({ mover, from, to, label, steps: to - from, sums });
          }
          point++;
        }
      }
      return runs;
    },
);

export const legsInTimelines = defineStage(
  'legs-in-timelines',
  z.object({ classes: z.readonly(z.array(z.string())), minConfidence: z.number() }),
  (settings) =>
    ([{ batch, timelines }, batches]: readonly [CutBatch, MoverRun[][]], context): CutBatch => {
      const runs = batches.flat();
      let next = 0;
      const withLegs = timelines.map((timeline, mover) => {
        const episodes = timeline.episodes.flatMap((episode) => {
          if (episode.kind !== 'travel') return episode;
          const first = next;
          while (runs[next]?.mover === mover && runs[next].to <= episode.to) next++;
          const legs = legsOfTravel(timeline, episode, runs.slice(first, next), settings, context);
          return legs.map((leg) => ({ ...episode, ...leg }));
        });
        return { ...timeline, episodes };
      });
      return { batch, timelines: withLegs };
    },
);

/** The part of a model that gives each point a class. */
export function pointScorer({ points }: Model): NonNullable<Model['points']> {
  if (points) return points;
  throw new InputError(
    'This model gives one class a trace, so it cannot cut trips into legs. ' +
      'Train one with --config legs, or leave out --model to use the shipped one.',
  );
}

/** Turns each episode of travel into legs, each with its mode. */
export function withModes(model: Model, minConfidence = 0): Transformer<CutBatch, CutBatch> {
  checkMinConfidence(minConfidence);
  const { classes } = model;
  const scorer = pointScorer(model) as Transformer<TravelBatch, PointScores>;
  const runs = gather(identity<TravelBatch>(), scorer).andThen(scoredRuns({ classes: classes.length }));
  return gather(identity<CutBatch>(), travelToScore({}).andThen(eachOf(runs))).andThen(
    legsInTimelines({ classes, minConfidence }),
  );
}
