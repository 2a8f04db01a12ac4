import { mergePlaces } from '../../features/places.js';
import { fitTemperature, softmax, type Predictions } from '../../learn/temperature.js';
import { fit, type Fitted } from '../fit.js';
import { foldsOf } from '../../learn/folds.js';
import { scoreHeldOut } from '../held-out.js';
import type { Recipe, TrainingResult, TrainingRun } from '../recipe.js';
import { collectCorpus, type Corpus } from './corpus.js';
import { Ensemble } from './ensemble.js';
import { cutHeldOut, type FirstCuts, type FoundLeg } from './first-cuts.js';
import { Fold, placesByPerson } from './fold.js';
import { tuneLegs, type HeldOutVerdicts } from './held-out-legs.js';
import { withoutSurroundings } from './inputs.js';
import { scorePoints, scoreTraces, withSteps } from './scoring.js';
import type { RecipeSettings } from './settings.js';
import { BY_POINT, BY_TRACE, SpanExamples, targetsOf } from './span-examples.js';
import { StepExamples } from './step-examples.js';

const FOLDS = 5;

const networksOf = (fitted: readonly Fitted[]): { onnx: Uint8Array }[] => fitted.map(({ onnx }) => ({ onnx }));

/**
 * `mode` trains a network on the statistics of whole traces. `legs` trains that too, one on steps, and a third on the
 * legs that the second finds. The model keeps the networks of every fold, and is calibrated on what the folds held out.
 */
export function builtInRecipe(settings: RecipeSettings): Recipe {
  return async (traces, run) => {
    const corpus = await collectCorpus(traces, settings, run);
    const { classes } = corpus;
    const people = new Set(corpus.people.filter((_, trace) => corpus.legs[trace].length > 0)).size;
    const count = settings.folds ?? Math.max(2, Math.min(FOLDS, people));
    const legsByClass = corpus.legs.map((legs) => classes.map((_, label) => legs.filter((of) => of === label).length));
    const dealt = foldsOf(legsByClass, corpus.groups, count, run.seed);
    const votes = settings.places ? placesByPerson(corpus) : undefined;
    const folds = Array.from({ length: count }, (_, fold) => new Fold(corpus, dealt, fold, votes));

    const steps: Fitted[] = [];
    if (settings.recipe === 'legs') for (const fold of folds) steps.push(await trainSteps(fold, run));
    const cuts = steps.length > 0 ? await cutHeldOut(corpus, dealt, steps, run.context) : undefined;
    const trained: TrainedFold[] = [];
    for (const fold of folds) trained.push(await trainSpans(fold, cuts, run));

    const places = votes && mergePlaces([...votes.values()], classes.length);
    run.context.count(
      'map cells in the model, which is location data; "places": false leaves them out',
      places?.cells.length ?? 0,
    );
    const spans = trained.map((fold) => fold.spans);
    const shared = { classes: classes.length, places, spanNetworks: networksOf(spans) };
    const temperature = fitTemperature(trained, classes.length);
    const about = { config: settings };
    const model = {
      classes,
      about,
      traces: withSteps({ sampled: true }).andThen(scoreTraces({ ...shared, temperature })),
    };
    if (!cuts) return { model, folds: spans, ...heldOutTraces(corpus, trained, temperature) };

    const verdicts = new Map(trained.flatMap((fold) => [...fold.verdicts]));
    const { heldOut, mistakes, ...tuned } = tuneLegs(corpus, cuts, verdicts);
    const byPoint = scorePoints({
      ...shared,
      ...tuned,
      changeCosts: cuts.changeCosts,
      stepNetworks: networksOf(steps),
      legNetworks: tuned.inTraceShare > 0 ? networksOf(trained.map(({ legs }) => legs!)) : undefined,
    });
    return { model: { ...model, points: withSteps().andThen(byPoint) }, folds: steps, heldOut, mistakes };
  };
}

async function trainSteps(fold: Fold, run: TrainingRun): Promise<Fitted> {
  const spool = run.workspace.spool();
  const examples = new StepExamples(fold, spool);
  for (const part of fold.corpus.parts()) examples.add(part);
  const fitted = await fit(examples.plan(fold.name, run.epochs), run);
  spool.clear();
  return fitted;
}

/** Its predictions are those of `spans`, for the labelled legs that it held out. */
interface TrainedFold extends Predictions {
  /** The trace of each of those legs. */
  readonly traces: readonly number[];
  readonly spans: Fitted;
  /** The network that judges the legs of a first cut with what surrounds them. */
  readonly legs?: Fitted;
  readonly verdicts: HeldOutVerdicts;
}

async function trainSpans(fold: Fold, cuts: FirstCuts | undefined, run: TrainingRun): Promise<TrainedFold> {
  const { corpus, name } = fold;
  const classes = corpus.classes.length;
  corpus.classes.forEach((missing, label) => {
    if (corpus.legs.some((legs, trace) => fold.trains(trace) && legs.includes(label))) return;
    run.context.count(`folds trained without "${missing}", all of whose traces were held out`, 1);
  });
  const [labelled, found] = [new SpanExamples(fold, BY_TRACE), new SpanExamples<FoundLeg>(fold, BY_POINT)];
  let index = 0;
  for (const part of corpus.parts()) {
    const placed = fold.place(part);
    labelled.add(part, part.legs, placed);
    if (cuts) found.add(part, cuts.legs[index++], placed);
  }

  const spans = await fit(cuts ? labelled.plan(`${name}-whole-legs`) : labelled.plan(name, run.epochs), run);
  // Where no trace changes class, a network that saw what surrounds a leg would learn that none ever does.
  const legs = cuts && corpus.changesClass ? await fit(found.plan(`${name}-found-legs`), run) : undefined;
  async function score(fitted: Fitted, rows: readonly Float32Array[]): Promise<Float32Array> {
    const network = await Ensemble.open([fitted], classes, run.context);
    return network.scoreRows(rows).finally(() => network.release());
  }
  const [labelledRows, foundRows] = [labelled, found].map(({ heldOut }) => heldOut.map(({ input }) => input));
  const aloneRows = foundRows.map((row) => withoutSurroundings(row, fold.placeWidth));
  const alone = await score(spans, aloneRows);
  const inTrace = legs ? await score(legs, foundRows) : alone;
  const rowOf = (logs: Float32Array, row: number): Float32Array => logs.subarray(row * classes, (row + 1) * classes);
  return {
    spans,
    legs,
    logs: await score(spans, labelledRows),
    counts: targetsOf(labelled.heldOut, classes),
    traces: labelled.heldOut.map(({ trace }) => trace),
    verdicts: new Map(found.heldOut.map(({ leg }, row) => [leg, [rowOf(alone, row), rowOf(inTrace, row)]])),
  };
}

function heldOutTraces(
  { classes, ids, legs }: Corpus,
  folds: readonly TrainedFold[],
  temperature: number,
): Pick<TrainingResult, 'heldOut' | 'mistakes'> {
  const width = classes.length;
  const probas = new Float32Array(ids.length * width);
  for (const { traces, logs } of folds) {
    const scores = softmax(logs, width, temperature);
    traces.forEach((trace, row) => probas.set(scores.subarray(row * width, (row + 1) * width), trace * width));
  }
  return scoreHeldOut(classes, { ids, labels: legs.map(([label = -1]) => label), probas });
}
