import { DAY_MS, YEAR_MS } from './settings.js';
import type { Span, Track } from './track.js';

/** GPS counts weeks in ten bits, so a receiver's date can be off by this much. */
const ROLLOVER_MS = 1024 * 7 * DAY_MS;
/** No receiver was at work outside these. They are fixed, so that an answer does not depend on when it is asked for. */
const [EARLIEST_MS, LATEST_MS] = [Date.UTC(1985, 0), Date.UTC(2060, 0)];
/** Where many clocks start when they lose power. */
const CLOCK_RESET_MS = Date.UTC(2000, 0);
const FEW_FIXES = 20;

const sizeOf = ({ from, to }: Span): number => to - from + 1;

/** The runs of fixes that lie most of a year or more apart. */
function erasOf(track: Track): Span[] {
  const eras: Span[] = [];
  for (let from = 0, to = 0; to < track.length; to++) {
    if (to + 1 < track.length && track.elapsedMs(to, to + 1) < 0.9 * YEAR_MS) continue;
    eras.push({ from, to });
    from = to + 1;
  }
  return eras;
}

/** Marks fixes whose times lie years from the others. A real journey of another year is kept. */
export function markWrongTimes(track: Track, marks: Uint8Array): void {
  const eras = erasOf(track);
  if (eras.length < 2) return;
  const isPossible = ({ from }: Span): boolean => {
    const timeMs = track.timeMs(from);
    return timeMs > EARLIEST_MS && timeMs < LATEST_MS && Math.abs(timeMs - CLOCK_RESET_MS) > 2 * DAY_MS;
  };
  const possible = eras.filter(isPossible);
  const main = (possible.length > 0 ? possible : eras).reduce((a, b) => (sizeOf(b) >= sizeOf(a) ? b : a));
  const rolledOver = ({ from }: Span): boolean => {
    const turns = Math.round((track.timeMs(main.from) - track.timeMs(from)) / ROLLOVER_MS);
    const mendedMs = track.timeMs(from) + turns * ROLLOVER_MS;
    return turns !== 0 && mendedMs > track.timeMs(main.from) - DAY_MS && mendedMs < track.timeMs(main.to) + DAY_MS;
  };
  for (const era of eras) {
    const few = sizeOf(era) <= Math.min(FEW_FIXES, sizeOf(main) / 2);
    if (era !== main && (few || !isPossible(era) || rolledOver(era))) marks.fill(1, era.from, era.to + 1);
  }
}
