// The circles that are hidden around homes and workplaces.
import { DAY_MS, HOUR_MS } from '../timeline/settings.js';
import { digest } from './keyed.js';
import { locationsOf, type Visit } from './locations.js';
import type { Mover } from './mover.js';
import { Plane, type Position } from './position.js';
import { isFrequented, type TimedVisit } from './roles.js';

/** A circle's centre lies up to this share of its radius from the place, which is so never near its edge. */
const MOST_OFFSET = 0.5;

export interface Hiding {
  readonly key: string;
  readonly radiusM: number;
}

/** Places this many radii apart have offsets that say nothing of one another. */
const GRID_RADII = 2.5;
const METRES_PER_DEGREE = 111_320;

/**
 * The centre of the circle around a place. Secret offsets at the corners of a grid are blended, so that the offset
 * changes smoothly with the place. Several exports, or the people of one house, then do not show several circles around
 * one door, and a workplace that is known does not give away the offset at home.
 */
export function circleAround(place: Position, planar: boolean, { key, radiusM }: Hiding): Plane {
  const spacing = (GRID_RADII * radiusM) / (planar ? 1 : METRES_PER_DEGREE);
  const [x, y] = [place.x / spacing, place.y / spacing];
  let [eastM, northM] = [0, 0];
  for (const column of [Math.floor(x), Math.floor(x) + 1]) {
    for (const row of [Math.floor(y), Math.floor(y) + 1]) {
      const angle = (2 * Math.PI * digest(key, 'offset', radiusM, column, row).readUInt32BE()) / 2 ** 32;
      const lengthM = MOST_OFFSET * radiusM * (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
      eastM += lengthM * Math.cos(angle);
      northM += lengthM * Math.sin(angle);
    }
  }
  return new Plane(new Plane(place, planar).at(eastM, northM), planar);
}

/**
 * A device that is off or has no signal indoors may leave no stay at home, but only gaps that begin or end at the door.
 * Each end of a long gap is taken for a visit of up to a day.
 */
function placesOfSilence(mover: Mover, locationRadiusM: number): Position[] {
  const { track, entries, roles } = mover;
  const visits = entries.flatMap(({ kind, from, to, centre }) => {
    const [startMs, endMs] = [track.timeMs(from), track.timeMs(to)];
    const visit = (fix: number, startMs: number, endMs: number): Visit & TimedVisit => ({
      ...(centre ?? { x: track.x(fix), y: track.y(fix) }),
      ...{ startMs, endMs, weight: endMs - startMs, clock: mover.clock(fix) },
    });
    if (kind === 'stay') return [visit(from, startMs, endMs)];
    if (kind !== 'gap' || endMs - startMs < HOUR_MS) return [];
    return [
      visit(from, startMs, Math.min(endMs, startMs + DAY_MS)),
      visit(to, Math.max(startMs, endMs - DAY_MS), endMs),
    ];
  });
  const locations = locationsOf(visits, locationRadiusM, track.points.planar);
  return locations.filter((location) => isFrequented(location, visits, roles));
}

/** Within this share of the radius from a hidden place is at that place, and gets no circle of its own. */
const SAME_PLACE = 0.2;

/** With no home found, the first and last fixes are hidden as well. */
export function circlesOf(mover: Mover, locationRadiusM: number, hiding: Hiding): Plane[] {
  const { track, locations, suspected, roles } = mover;
  const { planar } = track.points;
  const places: Position[] = suspected.map((at) => locations[at]);
  const ends = roles.includes('home') || track.length === 0 ? [] : [0, track.length - 1];
  for (const place of [
    ...placesOfSilence(mover, locationRadiusM),
    ...ends.map((fix) => ({ x: track.x(fix), y: track.y(fix) })),
  ]) {
    const plane = new Plane(place, planar);
    if (places.every(({ x, y }) => plane.distanceM(x, y) > SAME_PLACE * hiding.radiusM)) places.push(place);
  }
  return places.map((place) => circleAround(place, planar, hiding));
}
