import { norm } from '../traces/metres.js';
import type { Offset, Track } from './track.js';

/** Sorts the first `length` values in place. They are few, and insertion is then quicker than the built-in sort. */
export function medianOf(values: Float64Array, length: number): number {
  if (length > 48) values.subarray(0, length).sort();
  for (let at = 1; at < length; at++) {
    const value = values[at];
    let to = at;
    for (; to > 0 && values[to - 1] > value; to--) values[to] = values[to - 1];
    values[to] = value;
  }
  return (values[(length - 1) >> 1] + values[length >> 1]) / 2;
}

/** A few fixes in local metres, and robust statistics of them. One object serves window after window. */
export class Scatter {
  length = 0;
  private origin = 0;
  private east = new Float64Array(0);
  private north = new Float64Array(0);
  private spare = new Float64Array(0);

  constructor(private readonly track: Track) {}

  /** Takes `fixes[first]` to `fixes[last]`. */
  load(fixes: Uint32Array, first: number, last: number): this {
    this.length = last - first + 1;
    if (this.length > this.east.length) {
      [this.east, this.north, this.spare] = [0, 1, 2].map(() => new Float64Array(2 * this.length));
    }
    this.origin = fixes[first];
    for (let at = 0; at < this.length; at++) {
      this.east[at] = this.track.eastM(this.origin, fixes[first + at]);
      this.north[at] = this.track.northM(this.origin, fixes[first + at]);
    }
    return this;
  }

  /** The median of each axis, over those from `start` up to `end`. */
  centre(start = 0, end = this.length): Offset {
    const { spare } = this;
    for (let at = start; at < end; at++) spare[at - start] = this.east[at];
    const eastM = medianOf(spare, end - start);
    for (let at = start; at < end; at++) spare[at - start] = this.north[at];
    return { fix: this.origin, eastM, northM: medianOf(spare, end - start) };
  }

  distanceM({ eastM, northM }: Offset, at: number): number {
    return norm(this.east[at] - eastM, this.north[at] - northM);
  }

  /** The median distance from `centre`. */
  spreadM(centre: Offset): number {
    for (let at = 0; at < this.length; at++) this.spare[at] = this.distanceM(centre, at);
    return medianOf(this.spare, this.length);
  }

  /** The median distance of a fix from halfway between its neighbours. Steady motion adds nothing to it. */
  noiseM(): number {
    const { east, north, spare, length } = this;
    if (length < 5) return 0;
    for (let at = 1; at + 1 < length; at++) {
      spare[at - 1] = norm(
        east[at] - (east[at - 1] + east[at + 1]) / 2,
        north[at] - (north[at - 1] + north[at + 1]) / 2,
      );
    }
    return medianOf(spare, length - 2);
  }
}

export function betweenM(track: Track, a: Offset, b: Offset): number {
  return norm(track.eastM(a.fix, b.fix) + b.eastM - a.eastM, track.northM(a.fix, b.fix) + b.northM - a.northM);
}
