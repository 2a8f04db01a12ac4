// Removes from a diary what lies in some circles. It is not anonymity: see docs/diary.md.
import type { Entry, Mover } from './mover.js';
import type { Plane, Position } from './position.js';
import { moves } from './trips.js';

type IsInside = (position: Position) => boolean;

const hidden = ({ kind, from, to, trip }: Entry): Entry => ({ kind: 'hidden', from, to, trip, wasGap: kind === 'gap' });

/** The entries, with all that lies in the circles hidden. A leg is cut at its last fix outside. */
function hideEntries({ track, entries }: Mover, isInside: IsInside): Entry[] {
  const isHidden = (fix: number): boolean => isInside({ x: track.x(fix), y: track.y(fix) });
  return entries.flatMap((entry): Entry | Entry[] => {
    const { from, to, trip, centre } = entry;
    if (entry.kind !== 'travel') {
      if (centre) return isInside(centre) ? hidden(entry) : entry;
      // A gap may hold lone fixes, and its line passes through them.
      for (let fix = from; fix <= to; fix++) if (isHidden(fix)) return hidden(entry);
      return entry;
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
