import { UNSURE_CLASS } from '../model/rows.js';
import type { Context } from '../pipeline/context.js';
import { lengthM } from '../timeline/path.js';
import type { Timeline } from '../timeline/timeline.js';
import type { Span } from '../timeline/track.js';

/** Steps that a model gave one class, or -1 for none. */
export interface ScoredRun extends Span {
  readonly label: number;
  readonly steps: number;
  /** Each class's probability, added up over the steps. */
  readonly sums: readonly number[];
}

export interface Leg extends Span {
  readonly mode: string;
  readonly confidence: number;
}

/** A model places a change of mode only roughly, so one near a stay leaves a sliver on the wrong side of it. */
const SHORTEST_LEG_MS = 45_000;

/** No leg of these classes averages more. Other classes have no limit. */
const FASTEST_KMH = new Map(Object.entries({ walk: 10, bike: 70, bus: 160, car: 250, train: 450 }));

const joined = (a: ScoredRun, b: ScoredRun, label: number): ScoredRun => ({
  from: a.from,
  to: b.to,
  label,
  steps: a.steps + b.steps,
  sums: a.sums.map((sum, at) => sum + b.sums[at]),
});

/** Joins each run to the one before wherever `labelOf` gives the two a label. */
function joinRuns(
  runs: readonly ScoredRun[],
  labelOf: (a: ScoredRun, b: ScoredRun) => number | undefined,
): ScoredRun[] {
  const kept: ScoredRun[] = [];
  for (const run of runs) {
    const label = kept.length > 0 ? labelOf(kept.at(-1)!, run) : undefined;
    kept.push(label === undefined ? run : joined(kept.pop()!, run, label));
  }
  return kept;
}

/** The legs of one episode of travel. */
export function legsOfTravel(
  { track, stepM }: Timeline,
  travel: Span,
  scored: readonly ScoredRun[],
  { classes, minConfidence }: { readonly classes: readonly string[]; readonly minConfidence: number },
  context: Context,
): Leg[] {
  const same = (a: ScoredRun, b: ScoredRun): number | undefined => (a.label === b.label ? a.label : undefined);
  const isSliver = ({ from, to }: Span): boolean => track.elapsedMs(from, to) < SHORTEST_LEG_MS;
  const runs = joinRuns(scored, (a, b) => same(a, b) ?? (isSliver(b) ? a.label : isSliver(a) ? b.label : undefined));
  // A halt that the model was not shown goes to the leg before it: people wait where they have walked to.
  const whole = runs.map((run, at) => ({
    ...run,
    from: at === 0 ? travel.from : run.from,
    to: runs[at + 1]?.from ?? travel.to,
  }));

  const possible = whole.map((run) => {
    const kmh = (3600 * lengthM(stepM, run)) / track.elapsedMs(run.from, run.to);
    const fits = (label: number): boolean => kmh <= (FASTEST_KMH.get(classes[label]) ?? Infinity);
    if (run.label < 0 || fits(run.label)) return run;
    const [label = -1] = [...classes.keys()].filter(fits).sort((a, b) => run.sums[b] - run.sums[a]);
    context.count(
      label < 0
        ? `legs given ${UNSURE_CLASS}: too fast for any of the model's classes`
        : 'legs given their next likeliest class: too fast for the first',
      1,
    );
    return { ...run, label };
  });

  return joinRuns(possible, same).map(({ from, to, label, steps, sums }) => {
    const confidence = label < 0 ? 0 : sums[label] / steps;
    const unsure = label >= 0 && confidence < minConfidence;
    context.count(`legs given ${UNSURE_CLASS}: confidence below ${minConfidence}`, Number(unsure));
    return { from, to, confidence, mode: label < 0 || unsure ? UNSURE_CLASS : classes[label] };
  });
}
