import { eastM, northM } from '../traces/metres.js';
import { offsetsOf, type Points } from '../traces/points.js';
import { describe, MOTION, STEP_S, TICK_S, TICKS, type Path } from './motion.js';
import { xDifference } from './rewrite.js';

/**
 * Traces on a regular clock, so that a model sees the same thing whatever the logger's rate. A step is ten seconds,
 * but a gap between two points never takes more than `LONGEST_GAP_S` of the clock.
 */
export interface Steps {
  /** Trace `i` holds steps `offsets[i]` up to `offsets[i + 1]`. One with under two timed points has none. */
  readonly offsets: Uint32Array;
  /** `[steps, MOTION.length]`: finite, and mostly within -3..3. */
  readonly motion: Float32Array;
  /** Unix time. */
  readonly startMs: Float64Array;
  /** Where the trace is halfway through the step, in the units of its points. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly planar: boolean;
  /** Where the step starts, from where its trace does. */
  readonly eastM: Float32Array;
  readonly northM: Float32Array;
}

const LONGEST_GAP_S = 120;

/** Eleven days. A trace with more steps than this, and than it has points, gets a shorter clock for its gaps. */
const MOST_STEPS = 100_000;

export const clockS = (intervalMs: number, longestS = LONGEST_GAP_S): number => Math.min(intervalMs / 1000, longestS);

/** How long a trace is on the clock, and the most of it that a gap takes. So memory follows points, and not hours. */
function clockOf({ offsets, timeMs }: Points, trace: number): { seconds: number; longestS: number } {
  const secondsWith = (longestS: number): number => {
    let seconds = 0;
    for (let at = offsets[trace] + 1; at < offsets[trace + 1]; at++)
      seconds += clockS(timeMs[at] - timeMs[at - 1], longestS);
    return seconds;
  };
  const count = offsets[trace + 1] - offsets[trace];
  const [seconds, mostS] = [secondsWith(LONGEST_GAP_S), STEP_S * Math.max(MOST_STEPS, count)];
  if (!(seconds > mostS)) return { seconds, longestS: LONGEST_GAP_S };
  return { seconds: secondsWith(mostS / count), longestS: mostS / count };
}

/** `points` must be in order of time, with no time repeated. */
export function stepsOf(points: Points): Steps {
  const { planar } = points;
  const clocks = Array.from({ length: points.offsets.length - 1 }, (_, trace) => clockOf(points, trace));
  const ticks = clocks.map(({ seconds }) => (seconds > 0 ? Math.max(1, Math.floor(seconds / TICK_S)) : 0));
  const offsets = offsetsOf(ticks.map((count) => Math.ceil(count / TICKS)));
  const total = offsets[ticks.length];
  const column = (): Float64Array => new Float64Array(total);
  const motion = new Float32Array(total * MOTION.length);
  const metres = { eastM: new Float32Array(total), northM: new Float32Array(total) };
  const steps = { offsets, motion, ...metres, startMs: column(), x: column(), y: column(), planar };
  ticks.forEach((count, trace) => {
    if (count > 0)
      describe(
        follow(points, trace, count, clocks[trace].longestS, steps),
        motion.subarray(offsets[trace] * MOTION.length),
      );
  });
  return steps;
}

/** Interpolates a trace at each tick, in metres from its start, and notes when and where its steps are. */
function follow(points: Points, trace: number, ticks: number, longestS: number, steps: Steps): Path {
  const { x, y, timeMs } = points;
  const first = points.offsets[trace];
  const last = points.offsets[trace + 1] - 1;
  const column = (): Float64Array => new Float64Array(ticks + 1);
  const path = { east: column(), north: column(), seconds: column(), intervalS: column() };
  for (let at = first, tick = 0, clock = 0, east = 0, north = 0; at < last; at++) {
    const intervalMs = timeMs[at + 1] - timeMs[at];
    const span = clockS(intervalMs, longestS);
    const dEast = eastM(points, at, at + 1);
    const dNorth = northM(points, at, at + 1);
    for (; tick <= ticks && (tick * TICK_S < clock + span || at === last - 1); tick++) {
      const part = Math.min(1, (tick * TICK_S - clock) / span);
      path.east[tick] = east + part * dEast;
      path.north[tick] = north + part * dNorth;
      path.seconds[tick] = (timeMs[at] - timeMs[first] + part * intervalMs) / 1000;
      path.intervalS[tick] = intervalMs / 1000;
      if (tick === ticks) continue;
      const step = steps.offsets[trace] + Math.floor(tick / TICKS);
      if (tick % TICKS === 0) {
        steps.startMs[step] = timeMs[at] + part * intervalMs;
        steps.eastM[step] = path.east[tick];
        steps.northM[step] = path.north[tick];
      }
      if (tick % TICKS > TICKS / 2) continue;
      steps.x[step] = x[at] + part * xDifference(points, at, at + 1);
      steps.y[step] = y[at] + part * (y[at + 1] - y[at]);
    }
    clock += span;
    east += dEast;
    north += dNorth;
  }
  return path;
}

/** The step that each of `points` falls in, or -1 in a trace with none. A point with no time stays with the one before. */
export function stepOfEachPoint({ offsets, timeMs }: Points, steps: Steps): Int32Array {
  const stepOf = new Int32Array(timeMs.length).fill(-1);
  for (let trace = 0; trace < offsets.length - 1; trace++) {
    const [first, last] = [steps.offsets[trace], steps.offsets[trace + 1] - 1];
    let step = first;
    for (let at = offsets[trace]; at < offsets[trace + 1] && first <= last; at++) {
      while (step < last && timeMs[at] >= steps.startMs[step + 1]) step++;
      while (step > first && timeMs[at] < steps.startMs[step]) step--;
      stepOf[at] = step;
    }
  }
  return stepOf;
}
