import type { Episode } from '../timeline/episode.js';
import type { Timeline } from '../timeline/timeline.js';
import type { Points } from '../traces/points.js';

/** The points of a trace that belong to one episode and no other. */
export interface Share {
  /** Its fixes in the track: from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
  /** Those that cleaning dropped in its time. */
  dropped: number;
}

/** Of the fix at which two episodes meet, the one that ranks higher gets it, and else the later. */
const RANK: Record<Episode['kind'], number> = { gap: 0, travel: 1, idle: 2, stay: 2 };

/** One for each episode. A point with no time goes with the point before it. */
export function sharesOf(points: Points, trace: number, { track, episodes }: Timeline): Share[] {
  const firsts = episodes.map(
    ({ kind, from }, at) => from + Number(at > 0 && RANK[episodes[at - 1].kind] > RANK[kind]),
  );
  const shares = firsts.map((first, at) => ({ first, end: firsts[at + 1] ?? track.length, dropped: 0 }));
  const [start, end] = [points.offsets[trace], points.offsets[trace + 1]];
  if (end - start === track.length || episodes.length === 0) return shares;

  const kept = new Uint8Array(end - start);
  for (const index of track.indexes) kept[index - start] = 1;
  for (let at = start, timeMs = -Infinity; at < end; at++) {
    if (!Number.isNaN(points.timeMs[at])) timeMs = points.timeMs[at];
    if (kept[at - start]) continue;
    let [low, high] = [0, episodes.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (track.timeMs(episodes[middle].from) <= timeMs) low = middle;
      else high = middle - 1;
    }
    shares[low].dropped++;
  }
  return shares;
}
