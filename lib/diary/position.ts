import { norm } from '../traces/metres.js';
import { cosineOfLatitude, metresPerDegreeEast, metresPerDegreeNorth, wrapDegrees } from '../traces/ruler.js';

/** Longitude and latitude, or planar x and y. */
export interface Position {
  readonly x: number;
  readonly y: number;
}

/** Metres east and north of a position, for the few kilometres around it. */
export class Plane {
  readonly metresPerX: number;
  readonly metresPerY: number;

  constructor(
    readonly origin: Position,
    private readonly planar: boolean,
  ) {
    const cos = cosineOfLatitude(origin.y);
    // At a pole a degree of longitude has no length.
    this.metresPerX = planar ? 1 : Math.max(1, metresPerDegreeEast(cos));
    this.metresPerY = planar ? 1 : metresPerDegreeNorth(cos);
  }

  eastM(x: number): number {
    return this.metresPerX * (this.planar ? x - this.origin.x : wrapDegrees(x - this.origin.x));
  }

  northM(y: number): number {
    return this.metresPerY * (y - this.origin.y);
  }

  distanceM(x: number, y: number): number {
    return norm(this.eastM(x), this.northM(y));
  }

  at(eastM: number, northM: number): Position {
    const x = this.origin.x + eastM / this.metresPerX;
    return { x: this.planar ? x : wrapDegrees(x), y: this.origin.y + northM / this.metresPerY };
  }
}

export function weightedMean(items: readonly (Position & { readonly weight: number })[], planar: boolean): Position {
  const plane = new Plane(items[0], planar);
  let [eastM, northM, total] = [0, 0, 0];
  for (const { x, y, weight } of items) {
    eastM += weight * plane.eastM(x);
    northM += weight * plane.northM(y);
    total += weight;
  }
  return plane.at(eastM / total, northM / total);
}
