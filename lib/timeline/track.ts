import { distanceM, eastM, norm, northM } from '../traces/metres.js';
import type { Points } from '../traces/points.js';

const EARTH_RADIUS_M = 6_371_008.8;
const MOST_METRES_A_DEGREE = 112_000;
/** Beyond this, the flat-earth formulas are off by more than a sphere is. */
const FLAT_UP_TO_M = 500_000;

/** The fixes of a track from `from` to `to`, both included. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** A position, in metres east and north of one of a track's fixes. */
export interface Offset {
  readonly fix: number;
  readonly eastM: number;
  readonly northM: number;
}

/**
 * Some points of one trace, in order of time. It holds only their indexes, so that a log of millions of fixes is never
 * copied. Its methods take positions in the track, from 0.
 */
export class Track {
  readonly length: number;

  constructor(
    readonly points: Points,
    readonly indexes: Uint32Array,
  ) {
    this.length = indexes.length;
  }

  x(fix: number): number {
    return this.points.x[this.indexes[fix]];
  }

  y(fix: number): number {
    return this.points.y[this.indexes[fix]];
  }

  timeMs(fix: number): number {
    return this.points.timeMs[this.indexes[fix]];
  }

  /** 0 where none is stated. */
  accuracyM(fix: number): number {
    return this.points.accuracyM === undefined ? 0 : this.points.accuracyM[this.indexes[fix]] || 0;
  }

  elapsedMs(from: number, to: number): number {
    return this.timeMs(to) - this.timeMs(from);
  }

  distanceM(from: number, to: number): number {
    const flatM = distanceM(this.points, this.indexes[from], this.indexes[to]);
    return flatM < FLAT_UP_TO_M || this.points.planar ? flatM : this.greatCircleM(from, to);
  }

  /** Quicker than comparing the distance, for the many steps that are far shorter. */
  isWithin(from: number, to: number, limitM: number): boolean {
    const apart = Math.abs(this.x(to) - this.x(from)) + Math.abs(this.y(to) - this.y(from));
    return apart * (this.points.planar ? 1 : MOST_METRES_A_DEGREE) <= limitM || this.distanceM(from, to) <= limitM;
  }

  eastM(from: number, to: number): number {
    return eastM(this.points, this.indexes[from], this.indexes[to]);
  }

  northM(from: number, to: number): number {
    return northM(this.points, this.indexes[from], this.indexes[to]);
  }

  distanceFromM({ fix, eastM, northM }: Offset, to: number): number {
    return norm(this.eastM(fix, to) - eastM, this.northM(fix, to) - northM);
  }

  /** In a straight line. Many loggers stamp whole seconds, so no two fixes count as less than one apart. */
  speedMps(from: number, to: number): number {
    return this.distanceM(from, to) / Math.max(1, Math.abs(this.elapsedMs(from, to)) / 1000);
  }

  samePosition(a: number, b: number): boolean {
    return this.x(a) === this.x(b) && this.y(a) === this.y(b);
  }

  /** The first fix at or after `timeMs`, or `length`. */
  firstFrom(timeMs: number): number {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.timeMs(middle) < timeMs) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The track less the fixes that `marks` has a 1 for. It takes over the indexes, so this one must not be used again. */
  without(marks: Uint8Array): Track {
    const { indexes } = this;
    let length = 0;
    for (let fix = 0; fix < indexes.length; fix++) if (!marks[fix]) indexes[length++] = indexes[fix];
    return new Track(this.points, indexes.subarray(0, length));
  }

  private greatCircleM(from: number, to: number): number {
    const radians = Math.PI / 180;
    const haversine = (degrees: number): number => Math.sin((degrees * radians) / 2) ** 2;
    const cosines = Math.cos(this.y(from) * radians) * Math.cos(this.y(to) * radians);
    const sum = haversine(this.y(to) - this.y(from)) + cosines * haversine(this.x(to) - this.x(from));
    return 2 * EARTH_RADIUS_M * Math.asin(Math.min(1, Math.sqrt(sum)));
  }
}

/** The points of a trace that have a time. Those of one time keep their order. */
export function trackOf(points: Points, trace: number): { track: Track; sorted: boolean } {
  const { timeMs, offsets } = points;
  const all = new Uint32Array(offsets[trace + 1] - offsets[trace]);
  let length = 0;
  let sorted = false;
  for (let at = offsets[trace], latestMs = -Infinity; at < offsets[trace + 1]; at++) {
    if (!Number.isFinite(timeMs[at])) continue;
    if (timeMs[at] < latestMs) sorted = true;
    latestMs = timeMs[at];
    all[length++] = at;
  }
  const indexes = all.subarray(0, length);
  if (sorted) indexes.sort((a, b) => timeMs[a] - timeMs[b] || a - b);
  return { track: new Track(points, indexes), sorted };
}
