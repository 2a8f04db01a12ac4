// What is done to a diary before it is handed on. It is not anonymity: see docs/diary.md.
import { createHmac } from 'node:crypto';
import type { Entry, Mover } from './mover.js';
import { Plane, type Position } from './position.js';
import { moves } from './trips.js';

const digest = (key: string, ...parts: readonly unknown[]): Buffer =>
  createHmac('sha256', key).update(JSON.stringify(parts)).digest();

export const pseudonymOf = (key: string, id: string): string => digest(key, 'id', id).toString('hex', 0, 10);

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

/** An end of a log within this share of the radius from a hidden place is at that place. */
const SAME_PLACE = 0.1;

/** With no home found, the first and last fixes are hidden as well. */
export function circlesOf({ track, locations, suspected, roles }: Mover, hiding: Hiding): Plane[] {
  const { planar } = track.points;
  const places: Position[] = suspected.map((at) => locations[at]);
  for (const fix of roles.includes('home') || track.length === 0 ? [] : [0, track.length - 1]) {
    const end = new Plane({ x: track.x(fix), y: track.y(fix) }, planar);
    if (places.every(({ x, y }) => end.distanceM(x, y) > SAME_PLACE * hiding.radiusM)) places.push(end.origin);
  }
  return places.map((place) => circleAround(place, planar, hiding));
}

type IsInside = (position: Position) => boolean;

const hidden = ({ kind, from, to, trip }: Entry): Entry => ({ kind: 'hidden', from, to, trip, wasGap: kind === 'gap' });

/** The entries, with all that lies in the circles hidden. A leg is cut at its last fix outside. */
function hideEntries({ track, entries }: Mover, isInside: IsInside): Entry[] {
  const isHidden = (fix: number): boolean => isInside({ x: track.x(fix), y: track.y(fix) });
  return entries.flatMap((entry): Entry | Entry[] => {
    const { from, to, trip, centre } = entry;
    if (entry.kind !== 'travel') {
      return (centre ? isInside(centre) : isHidden(from) || isHidden(to)) ? hidden(entry) : entry;
    }
    const parts: Entry[] = [];
    for (let fix = from, wasHidden = isHidden(from); fix < to; fix++) {
      const nextHidden = isHidden(fix + 1);
      const kind = wasHidden || nextHidden ? 'hidden' : 'travel';
      const start = parts.at(-1)?.kind === kind ? parts.pop()!.from : fix;
      parts.push({ ...(kind === 'travel' && entry), kind, from: start, to: fix + 1, trip });
      wasHidden = nextHidden;
    }
    return parts;
  });
}

/** A wait is no longer part of a trip whose travel before it, or after it, is all hidden. */
function withoutLooseWaits(entries: readonly Entry[]): Entry[] {
  const movesOn = (at: number, step: 1 | -1): boolean => {
    for (let next = at + step; entries[next]?.trip === entries[at].trip; next += step) {
      if (moves(entries[next])) return true;
    }
    return false;
  };
  return entries.map((entry, at) =>
    entry.kind === 'stay' && entry.trip !== undefined && !(movesOn(at, -1) && movesOn(at, 1))
      ? { ...entry, trip: undefined }
      : entry,
  );
}

/** The mover with nothing left in the circles. `remake` finds the locations of what remains. */
export function hide(
  whole: Mover,
  circles: readonly Plane[],
  radiusM: number,
  remake: (entries: readonly Entry[]) => Mover,
): Mover {
  const isInside: IsInside = ({ x, y }) => circles.some((circle) => circle.distanceM(x, y) <= radiusM);
  let mover = remake(withoutLooseWaits(hideEntries(whole, isInside)));
  // Stays just outside a circle may have their mean inside it.
  while (mover.locations.some(isInside)) {
    const { entries, stays, locations } = mover;
    const isAtOne = (entry: Entry): boolean => stays.has(entry) && isInside(locations[stays.get(entry)!.location]);
    mover = remake(entries.map((entry) => (isAtOne(entry) ? hidden(entry) : entry)));
  }
  // What is left of the locations must not pass for a home.
  return { ...mover, roles: mover.roles.map(() => null) };
}
