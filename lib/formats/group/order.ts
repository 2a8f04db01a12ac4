import { distanceM } from '../../traces/metres.js';
import type { Points } from '../../traces/points.js';

/** Whether points are in order of time, and then of `seq`. */
export function isInOrder(timeMs: Float64Array, seq: Float64Array | undefined): boolean {
  for (let at = 1; at < timeMs.length; at++) {
    if (timeMs[at] > timeMs[at - 1]) continue;
    const together = timeMs[at] === timeMs[at - 1] || (Number.isNaN(timeMs[at]) && Number.isNaN(timeMs[at - 1]));
    if (!together || (seq && seq[at] < seq[at - 1])) return false;
  }
  return true;
}

/** Gives a point with no value that of the point before it, so that it stays beside it. The result undoes that. */
function fillForward(values: Float64Array): () => void {
  let filled: Uint8Array | undefined;
  for (let at = 0; at < values.length; at++) {
    if (!Number.isNaN(values[at])) continue;
    (filled ??= new Uint8Array(values.length))[at] = 1;
    values[at] = at > 0 ? values[at - 1] : -Infinity;
  }
  return () => filled?.forEach((wasMissing, at) => wasMissing && (values[at] = NaN));
}

/**
 * Sorts the numbers of points by time and then by `seq`, and keeps the order of equals. It is a merge sort within
 * `room`, since the built-in sort would take another 16 bytes a point. What is in order already costs one comparison.
 */
export function sortByTime(order: Uint32Array, room: Uint32Array, timeMs: Float64Array, seq?: Float64Array): void {
  const undo = [fillForward(timeMs), seq && fillForward(seq)];
  const precedes = (a: number, b: number): boolean =>
    timeMs[a] < timeMs[b] || (seq !== undefined && timeMs[a] === timeMs[b] && seq[a] < seq[b]);
  const sort = (start: number, end: number): void => {
    if (end - start < 2) return;
    const middle = (start + end) >>> 1;
    sort(start, middle);
    sort(middle, end);
    if (!precedes(order[middle], order[middle - 1])) return;
    const count = middle - start;
    for (let at = 0; at < count; at++) room[at] = order[start + at];
    for (let left = 0, right = middle, to = start; left < count; to++)
      order[to] = right < end && precedes(order[right], room[left]) ? order[right++] : room[left++];
  };
  sort(0, order.length);
  for (const restore of undo) restore?.();
}

/**
 * Whether the files that share an id hold different movers. The points are in order of time. One mover's points may
 * be dealt among files in any way, but then a step between two files is no faster than a step within one.
 */
export function areDifferentMovers(
  points: Pick<Points, 'x' | 'y' | 'timeMs' | 'planar'>,
  start: number,
  end: number,
  files: Int32Array,
  seq: Float64Array | undefined,
): boolean {
  if (Number.isNaN(points.timeMs[end - 1])) {
    // Without times, only a `seq` that comes twice can tell.
    return (
      !!seq &&
      seq
        .subarray(start, end)
        .some((value, at) => value === seq[start + at - 1] && at > 0 && files[start + at] !== files[start + at - 1])
    );
  }
  const latest = new Map<number, number>();
  const within = { metres: 0, ms: 0 };
  const between = { metres: 0, ms: 0, steps: 0 };
  const add = (total: typeof within, from: number, to: number): void => {
    total.metres += distanceM(points, from, to);
    total.ms += points.timeMs[to] - points.timeMs[from];
  };
  for (let at = start; at < end; at++) {
    const before = latest.get(files[at]);
    latest.set(files[at], at);
    if (before !== undefined) add(within, before, at);
    if (at > start && files[at] !== files[at - 1]) {
      add(between, at - 1, at);
      between.steps++;
    }
  }
  const metresPerS = ({ metres, ms }: typeof within): number => (metres === 0 ? 0 : (1000 * metres) / ms);
  const limit = Math.max(between.steps > 1 ? 20 : 350, 10 * metresPerS(within));
  return within.ms > 0 && between.metres > 200 * between.steps && metresPerS(between) > limit;
}
