import type { Span } from '../timeline/track.js';
import type { Clock } from './clock.js';
import type { Entry, Mover } from './mover.js';
import type { Position } from './position.js';
import type { Trip } from './trips.js';

export interface Day {
  /** The local date, in days since 1970. */
  readonly day: number;
  /** That of the day's first entry. */
  readonly clock: Clock;
  /** Those that start on it. */
  trips: number;
  fixes: number;
  readonly ms: Record<Entry['kind'], number>;
  readonly byMode: Map<string | undefined, { metres: number; ms: number }>;
  /** For maps: the day's travel, and where the mover first stood. */
  readonly paths: Span[];
  stood?: Position;
}

/** Deals a mover's entries among local days. What spans midnight is cut there, and a step in proportion to its time. */
export function daysOf(mover: Mover, trips: readonly Trip[]): Day[] {
  const { track, stepM } = mover;
  const days = new Map<number, Day>();
  const dayAt = (timeMs: number, clock: Clock): Day => {
    const day = clock.dayOf(timeMs);
    if (!days.has(day)) {
      const ms = { stay: 0, idle: 0, travel: 0, gap: 0, hidden: 0 };
      days.set(day, { day, clock, trips: 0, fixes: 0, ms, byMode: new Map(), paths: [] });
    }
    return days.get(day)!;
  };

  for (const { kind, from, to, mode, centre } of mover.entries) {
    const endMs = track.timeMs(to);
    let [fix, startMs, doneM] = [from, track.timeMs(from), 0];
    do {
      const clock = mover.clock(kind === 'travel' ? fix : from);
      const day = dayAt(startMs, clock);
      const midnight = clock.startOf(day.day + 1);
      // Where clocks go back over midnight, the date may already have turned once.
      const untilMs = midnight > startMs ? Math.min(endMs, midnight) : endMs;
      const first = fix;
      let metres = -doneM;
      while (fix < to && track.timeMs(fix + 1) <= untilMs) metres += stepM[++fix];
      doneM = fix < to ? (stepM[fix + 1] * (untilMs - track.timeMs(fix))) / track.elapsedMs(fix, fix + 1) : 0;
      day.ms[kind] += untilMs - startMs;
      day.stood ??= centre;
      if (kind === 'travel') {
        const before = day.byMode.get(mode) ?? { metres: 0, ms: 0 };
        day.byMode.set(mode, { metres: before.metres + metres + doneM, ms: before.ms + untilMs - startMs });
        day.paths.push({ from: first, to: fix });
      }
      startMs = untilMs;
    } while (startMs < endMs);
  }

  for (let fix = 0, end = 0; fix < track.length; fix = end) {
    const clock = mover.clock(fix);
    const day = dayAt(track.timeMs(fix), clock);
    end = Math.max(fix + 1, track.firstFrom(clock.startOf(day.day + 1)));
    day.fixes += end - fix;
  }
  for (const { from } of trips) dayAt(track.timeMs(from), mover.clock(from)).trips++;
  const isSeen = ({ ms, fixes, trips }: Day): boolean => fixes + trips + ms.stay + ms.idle + ms.travel + ms.hidden > 0;
  return [...days.values()].filter(isSeen).sort((a, b) => a.day - b.day);
}
