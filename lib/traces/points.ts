/**
 * The points of many traces, end to end. Trace `i` holds points `offsets[i]` up to `offsets[i + 1]`, and
 * `offsets[0]` is 0. A missing altitude or time is NaN.
 */
export interface Points {
  readonly offsets: Uint32Array;
  /** Longitude in degrees; metres or pixels when `planar`. */
  readonly x: Float64Array;
  /** Latitude in degrees; metres or pixels when `planar`. */
  readonly y: Float64Array;
  readonly altitudeM: Float64Array;
  /** Unix time. */
  readonly timeMs: Float64Array;
  /** The radius of each fix's error, where the input has one. NaN for a fix that states none. */
  readonly accuracyM?: Float32Array;
  readonly planar: boolean;
}

/** `[longitude, latitude, altitude or null, Unix ms or null]`. */
export type Coordinate = readonly [number, number, (number | null)?, (number | null)?];

/** The running totals of `lengths`, from 0. */
export function offsetsOf(lengths: ArrayLike<number>): Uint32Array {
  const offsets = new Uint32Array(lengths.length + 1);
  for (let i = 0; i < lengths.length; i++) offsets[i + 1] = offsets[i] + lengths[i];
  return offsets;
}

export function allocatePoints(offsets: Uint32Array, planar: boolean): Points {
  const column = (): Float64Array => new Float64Array(offsets[offsets.length - 1]);
  return { offsets, x: column(), y: column(), altitudeM: column(), timeMs: column(), planar };
}

export function pointsOf(traces: readonly (readonly Coordinate[])[], planar = false): Points {
  const points = allocatePoints(offsetsOf(traces.map((trace) => trace.length)), planar);
  let at = 0;
  for (const trace of traces) {
    for (const coordinate of trace) {
      points.x[at] = coordinate[0];
      points.y[at] = coordinate[1];
      points.altitudeM[at] = coordinate[2] ?? NaN;
      points.timeMs[at++] = coordinate[3] ?? NaN;
    }
  }
  return points;
}

export function coordinatesOf({ offsets, x, y, altitudeM, timeMs }: Points, trace: number): Coordinate[] {
  const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);
  const coordinates: Coordinate[] = [];
  for (let at = offsets[trace]; at < offsets[trace + 1]; at++) {
    coordinates.push([x[at], y[at], orNull(altitudeM[at]), orNull(timeMs[at])]);
  }
  return coordinates;
}

/** A copy of the given traces, in the given order. */
export function takePoints(points: Points, traces: readonly number[]): Points {
  const { offsets } = points;
  const taken = allocatePoints(offsetsOf(traces.map((trace) => offsets[trace + 1] - offsets[trace])), points.planar);
  const copy: Points = points.accuracyM ? { ...taken, accuracyM: new Float32Array(taken.x.length) } : taken;
  for (const name of ['x', 'y', 'altitudeM', 'timeMs', 'accuracyM'] as const) {
    traces.forEach((trace, i) => {
      copy[name]?.set(points[name]!.subarray(offsets[trace], offsets[trace + 1]), taken.offsets[i]);
    });
  }
  return copy;
}

export function hasTimes({ offsets, timeMs }: Points, trace: number): boolean {
  for (let at = offsets[trace]; at < offsets[trace + 1]; at++) if (!Number.isNaN(timeMs[at])) return true;
  return false;
}
