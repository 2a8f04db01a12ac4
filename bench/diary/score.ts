import { median } from '../../lib/learn/quantile.js';
import { emptyConfusion, scoresOf } from '../../lib/learn/scores.js';

/** A stay or a trip of mover `id`, in Unix ms. It holds both ends. */
export interface Episode {
  readonly id: string;
  readonly start: number;
  readonly end: number;
}

/** The fixes of one mover, and whether each is truly in a stay. */
export interface LabelledFixes {
  readonly id: string;
  readonly timeMs: readonly number[];
  readonly staying: readonly boolean[];
}

export interface TripScores {
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
  /** Medians over the matched trips. NaN if there are none. */
  readonly startErrorS: number;
  readonly endErrorS: number;
}

/** A found stay that reaches no further than this into a true one is no piece of it. */
const SLIVER_MS = 60_000;
const WHOLE_SHARE = 0.8;

const lengthMs = ({ start, end }: Episode): number => end - start;

const overlapMs = (a: Episode, b: Episode): number =>
  a.id === b.id ? Math.max(0, Math.min(a.end, b.end) - Math.max(a.start, b.start)) : 0;

/** The two share more than half of their union, so neither can match another too. */
const matches = (a: Episode, b: Episode): boolean => 3 * overlapMs(a, b) > lengthMs(a) + lengthMs(b);

/** Macro-F1 of stay against travel, over all the fixes. A fix in no found stay counts as travel. */
export function pointF1(movers: readonly LabelledFixes[], found: readonly Episode[]): number {
  const confusion = emptyConfusion(2);
  for (const { id, timeMs, staying } of movers) {
    const own = found.filter((stay) => stay.id === id);
    timeMs.forEach((time, at) => {
      confusion[Number(staying[at])][Number(own.some(({ start, end }) => start <= time && time <= end))]++;
    });
  }
  return scoresOf(confusion).macroF1;
}

/** How many true stays were found in one piece, which covers four fifths of the stay and matches it. */
export function wholeStays(truths: readonly Episode[], found: readonly Episode[]): number {
  return truths.filter((truth) => {
    const [piece, ...others] = found.filter((stay) => overlapMs(stay, truth) > SLIVER_MS);
    return (
      piece && others.length === 0 && matches(piece, truth) && overlapMs(piece, truth) >= WHOLE_SHARE * lengthMs(truth)
    );
  }).length;
}

export function tripScores(truths: readonly Episode[], found: readonly Episode[]): TripScores {
  const pairs = truths.flatMap((truth) => {
    const trip = found.find((it) => matches(it, truth));
    return trip ? [{ truth, trip }] : [];
  });
  const errorS = (side: 'start' | 'end'): number =>
    pairs.length === 0 ? NaN : median(pairs.map(({ truth, trip }) => Math.abs(trip[side] - truth[side]) / 1000));
  return {
    precision: pairs.length / Math.max(1, found.length),
    recall: pairs.length / Math.max(1, truths.length),
    f1: (2 * pairs.length) / Math.max(1, found.length + truths.length),
    startErrorS: errorS('start'),
    endErrorS: errorS('end'),
  };
}
