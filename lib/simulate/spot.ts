import type { Random } from '../random.js';
import { norm } from '../traces/metres.js';

/** A position in metres from the centre of a city. */
export interface Spot {
  readonly eastM: number;
  readonly northM: number;
}

export const CENTRE: Spot = { eastM: 0, northM: 0 };

export const apartM = (from: Spot, to: Spot): number => norm(to.eastM - from.eastM, to.northM - from.northM);

/** Radians, anticlockwise from east. */
export const bearing = (from: Spot, to: Spot): number => Math.atan2(to.northM - from.northM, to.eastM - from.eastM);

export const towards = (from: Spot, heading: number, metres: number): Spot => ({
  eastM: from.eastM + metres * Math.cos(heading),
  northM: from.northM + metres * Math.sin(heading),
});

/** A spot in any direction, between `leastM` and `mostM` away. */
export const near = (random: Random, from: Spot, leastM: number, mostM: number): Spot =>
  towards(from, random.between(0, 2 * Math.PI), random.between(leastM, mostM));
