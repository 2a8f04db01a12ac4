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
  /** Its midnights, or the moments at which a change of zone turned the date. Unix ms. */
  readonly start: number;
  end: number;
  /** Whether any of it lies outside a gap. */
  seen: boolean;
  /** Those that start on it. */
  trips: number;
  fixes: number;
  readonly ms: Record<Entry['kind'], number>;
  readonly byMode: Map<string | undefined, { metres: number; ms: number }>;
  /** For maps: the day's travel, and where the mover first stood. */
  readonly paths: Span[];
  stood?: Position;
}

/** Between two zones, the clock that is behind, so that the date does not turn on the way and then turn back. */
function clockAcross(mover: Mover, { from, to }: Span): Clock {
  const [before, after, timeMs] = [mover.clock(from), mover.clock(to), mover.track.timeMs(from)];
  return after.offsetMs(timeMs) < before.offsetMs(timeMs) ? after : before;
}

/** Deals a mover's entries among local days. What spans midnight is cut there, and a step in proportion to its time. */
export function daysOf(mover: Mover, trips: readonly Trip[]): Day[] {
  const { track, stepM } = mover;
  if (track.length === 0) return [];
  const days = new Map<number, Day>();
  const dayAt = (timeMs: number, clock: Clock, begunMs?: number): Day => {
    const day = clock.dayOf(timeMs);
    if (!days.has(day)) {
      const ms = { stay: 0, idle: 0, travel: 0, gap: 0, hidden: 0 };
      const bounds = { start: begunMs ?? clock.startOf(day), end: clock.startOf(day + 1) };
      days.set(day, { day, clock, ...bounds, seen: false, trips: 0, fixes: 0, ms, byMode: new Map(), paths: [] });
    }
    return days.get(day)!;
  };

  let latest = dayAt(track.timeMs(0), mover.clock(0));
  let counted = 0;
  for (const entry of mover.entries) {
    const { kind, from, to, mode, centre } = entry;
    const endMs = track.timeMs(to);
    let [fix, startMs, doneM] = [from, track.timeMs(from), 0];
    do {
      const clock = kind === 'travel' ? mover.clock(fix) : clockAcross(mover, entry);
      const day = dayAt(startMs, clock, startMs);
      const midnight = clock.startOf(day.day + 1);
      if (day !== latest) latest.end = startMs;
      latest = day;
      // Where clocks go back over midnight, the date may already have turned once.
      const untilMs = midnight > startMs ? Math.min(endMs, midnight) : endMs;
      const first = fix;
      let metres = -doneM;
      while (fix < to && track.timeMs(fix + 1) <= untilMs) metres += stepM[++fix];
      doneM = fix < to ? (stepM[fix + 1] * (untilMs - track.timeMs(fix))) / track.elapsedMs(fix, fix + 1) : 0;
      day.ms[kind] += untilMs - startMs;
      day.end = Math.max(midnight, untilMs);
      day.seen ||= kind !== 'gap' && !entry.wasGap;
      day.fixes += track.firstFrom(untilMs) - counted;
      counted = track.firstFrom(untilMs);
      day.stood ??= centre;
      if (kind === 'travel') {
        const before = day.byMode.get(mode) ?? { metres: 0, ms: 0 };
        day.byMode.set(mode, { metres: before.metres + metres + doneM, ms: before.ms + untilMs - startMs });
        day.paths.push({ from: first, to: fix });
      }
      startMs = untilMs;
    } while (startMs < endMs);
  }

  latest.fixes += track.length - counted;
  for (const { from } of trips) dayAt(track.timeMs(from), mover.clock(from)).trips++;
  return [...days.values()].filter((it) => it.seen || it.fixes + it.trips > 0).sort((a, b) => a.day - b.day);
}
