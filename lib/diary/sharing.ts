// What is done to a diary before it is handed on. It is not anonymity: see docs/diary.md.
import { createHmac } from 'node:crypto';
import type { Entry, Mover } from './mover.js';
import { Plane, type Position } from './position.js';

const digest = (key: string, ...parts: readonly unknown[]): Buffer =>
  createHmac('sha256', key).update(JSON.stringify(parts)).digest();

export const pseudonymOf = (key: string, id: string): string => digest(key, 'id', id).toString('hex', 0, 10);

/** A circle's centre lies up to this share of its radius from the place, which is so never near its edge. */
const MOST_OFFSET = 0.5;

export interface Hiding {
  readonly key: string;
  readonly radiusM: number;
}

/**
 * The centres of the circles. The offset depends only on the key and the mover, so that several exports do not show
 * several circles around one door. With no home found, the first and last fixes are hidden as well.
 */
export function circlesOf(mover: Mover, id: string, { key, radiusM }: Hiding): Plane[] {
  const { track, locations, suspected, roles } = mover;
  const places: Position[] = suspected.map((at) => locations[at]);
  if (!roles.includes('home') && track.length > 0) {
    places.push(...[0, track.length - 1].map((fix) => ({ x: track.x(fix), y: track.y(fix) })));
  }
  const secret = digest(key, 'offset', id);
  const [area, turn] = [secret.readUInt32BE(0) / 2 ** 32, secret.readUInt32BE(4) / 2 ** 32];
  const [offsetM, angle] = [MOST_OFFSET * radiusM * Math.sqrt(area), 2 * Math.PI * turn];
  const { planar } = track.points;
  return places.map(
    (place) => new Plane(new Plane(place, planar).at(offsetM * Math.cos(angle), offsetM * Math.sin(angle)), planar),
  );
}

/** The entries, with all that lies in the circles hidden. A leg is cut at its last fix outside. */
export function hide({ track, entries }: Mover, circles: readonly Plane[], radiusM: number): Entry[] {
  const isInside = (x: number, y: number): boolean => circles.some((circle) => circle.distanceM(x, y) <= radiusM);
  const isHidden = (fix: number): boolean => isInside(track.x(fix), track.y(fix));
  return entries.flatMap((entry): Entry | Entry[] => {
    const { from, to, trip, centre } = entry;
    if (entry.kind !== 'travel') {
      const hidden = centre ? isInside(centre.x, centre.y) : isHidden(from) || isHidden(to);
      return hidden ? { kind: 'hidden', from, to, trip } : entry;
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
