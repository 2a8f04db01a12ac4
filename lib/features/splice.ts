// Travel as a model should see it. Its clock ticks through stays, so they are cut out, and it is given a bounded
// stretch at a time.
import { DEFAULT_THRESHOLDS, HOUR_MS } from '../timeline/settings.js';
import { StayFinder } from '../timeline/stays.js';
import { Track, type Span } from '../timeline/track.js';
import type { TraceWriter } from './rewrite.js';
import { clockS } from './steps.js';

/** What is left of a stay: a halt at a light, or as long as a stroll across it would take. */
const SHORTEST_HALT_MS = 10_000;
const STROLL_MPS = 1;
const MOST_FIXES = 200_000;

/** A longer halt is cut out like a stay: a model takes one in a drive for a station. */
const HALTS = { ...DEFAULT_THRESHOLDS, stayMinutes: 2.5, stayRadiusM: 15 };

/** The parts of `span` between its long halts. */
export function betweenHalts(track: Track, span: Span): Span[] {
  const part = new Track(track.points, track.indexes.subarray(span.from, span.to + 1));
  const spans: Span[] = [];
  let from = span.from;
  for (const halt of new StayFinder(part, HALTS).find()) {
    spans.push({ from, to: span.from + halt.from });
    from = span.from + halt.to;
  }
  const moving = [...spans, { from, to: span.to }].filter((it) => track.elapsedMs(it.from, it.to) > 0);
  return moving.length > 0 ? moving : [span];
}

export interface Stretch {
  readonly spans: readonly Span[];
  /** How much of the steps' clock it takes. */
  readonly clockMs: number;
  readonly fixes: number;
}

/** Deals `spans` into stretches of at most about `hours` on the steps' clock. A span may be cut at a fix. */
export function stretchesOf(track: Track, spans: readonly Span[], hours: number): Stretch[] {
  const stretches: Stretch[] = [];
  let open = { spans: [] as Span[], clockMs: 0, fixes: 0 };
  for (const span of spans) {
    for (let from = span.from, to = from + 1; to <= span.to; to++) {
      open.clockMs += 1000 * clockS(track.elapsedMs(to - 1, to));
      const full = ++open.fixes >= MOST_FIXES || open.clockMs >= hours * HOUR_MS;
      if (to < span.to && !full) continue;
      open.spans.push({ from, to });
      from = to;
      if (!full) continue;
      stretches.push(open);
      open = { spans: [], clockMs: 0, fixes: 0 };
    }
  }
  return open.spans.length > 0 ? [...stretches, open] : stretches;
}

/** Adds the fixes of `spans` to the trace in hand, with the time between one span and the next shortened. */
export function splice(track: Track, spans: readonly Span[], out: TraceWriter): void {
  let laterMs = 0;
  spans.forEach(({ from, to }, at) => {
    if (at > 0) {
      const before = spans[at - 1].to;
      const haltMs = Math.max(SHORTEST_HALT_MS, (1000 * track.distanceM(before, from)) / STROLL_MPS);
      laterMs -= Math.max(0, track.elapsedMs(before, from) - Math.round(haltMs));
    }
    for (let fix = from; fix <= to; fix++) out.copy(track.indexes[fix], laterMs);
  });
}

/** One class for a whole trace is judged on this much of it, taken evenly. */
const SAMPLE = { hours: 72, fixes: 1_000_000 };

/** `spans`, or an hour here and there if they are very long. */
export function sampleOf(track: Track, spans: readonly Span[]): readonly Span[] {
  const stretches = stretchesOf(track, spans, 1);
  const fixes = stretches.reduce((total, stretch) => total + stretch.fixes, 0);
  const share = Math.min(SAMPLE.hours / stretches.length, SAMPLE.fixes / fixes);
  if (share >= 1) return spans;
  return stretches.flatMap((it, at) => (Math.floor(at * share) > Math.floor((at - 1) * share) ? it.spans : []));
}
