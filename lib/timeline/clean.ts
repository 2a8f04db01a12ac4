import type { Context } from '../pipeline/context.js';
import type { Points } from '../traces/points.js';
import { markInaccurate, markNullIsland } from './bad-fixes.js';
import { markJumps } from './jumps.js';
import { ignoringRepeats } from './repeats.js';
import { markRecurring, markSpikes } from './spikes.js';
import { trackOf, type Track } from './track.js';
import { markWrongTimes } from './wrong-times.js';

export interface CleanTrack {
  readonly track: Track;
  /** The points that the mover could not have reached from the fix before, where both sides look real. */
  readonly landings: ReadonlySet<number>;
}

/** The fixes of a trace that can be trusted, in order of time. It counts the others by why they were dropped. */
export function cleanTrack(
  points: Points,
  trace: number,
  maxAccuracyM: number,
  context: Pick<Context, 'count'>,
): CleanTrack {
  const timed = trackOf(points, trace);
  let { track } = timed;
  let landings = new Set<number>();
  if (track.length === 0) return { track, landings };
  context.count('traces put in order of time', Number(timed.sorted));
  context.count('fixes dropped: no time', points.offsets[trace + 1] - points.offsets[trace] - track.length);

  const marks = new Uint8Array(track.length);
  const drop = (reason: string, mark: () => void): void => {
    mark();
    if (!marks.includes(1)) return;
    const before = track.length;
    track = track.without(marks);
    marks.fill(0);
    context.count(`fixes dropped: ${reason}`, before - track.length);
  };
  drop('at 0,0', () => markNullIsland(track, marks));
  drop('dated years from the others', () => markWrongTimes(track, marks));
  // The very worst go first, so that a log with no good fix at all still keeps its better ones.
  for (const limitM of [5 * maxAccuracyM, maxAccuracyM]) {
    drop(`accuracy worse than ${maxAccuracyM} m`, () => markInaccurate(track, limitM, marks));
  }
  drop('a position that keeps recurring', () => markRecurring(track, marks));
  drop('stale, or too far to have reached', () => (landings = ignoringRepeats(track, marks, markJumps)));
  drop('a jump away and straight back', () => markSpikes(track, marks));

  let coarse = 0;
  for (let fix = 0; points.accuracyM && fix < track.length; fix++) if (track.accuracyM(fix) > maxAccuracyM) coarse++;
  context.count(`fixes kept with an accuracy worse than ${maxAccuracyM} m, for want of better ones`, coarse);
  return { track, landings };
}
