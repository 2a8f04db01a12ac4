import { lengthM } from '../timeline/path.js';
import { tripsOf } from '../timeline/timeline.js';
import type { Span } from '../timeline/track.js';
import type { Entry, Mover } from './mover.js';

export interface Trip extends Span {
  readonly trip: number;
  readonly entries: readonly Entry[];
  readonly distanceM: number;
  /** The mode that covers the most distance. */
  readonly mainMode: string | null;
  /** The entries on either side. */
  readonly before?: Entry;
  readonly after?: Entry;
}

export const moves = ({ kind }: Entry): boolean => kind === 'travel' || kind === 'gap';

/** A trip runs from the first of it that is not hidden to the last. */
export function tripsIn({ entries, stepM }: Mover): Trip[] {
  const positions = new Map(entries.map((entry, at) => [entry, at]));
  return tripsOf(entries).flatMap((all): Trip[] => {
    if (!all.some(moves)) return [];
    const shown = all.slice(all.findIndex(moves), all.findLastIndex(moves) + 1);
    const byMode = new Map<string | null, number>();
    for (const leg of shown.filter(({ kind }) => kind === 'travel')) {
      byMode.set(leg.mode ?? null, (byMode.get(leg.mode ?? null) ?? 0) + lengthM(stepM, leg));
    }
    const [first, last] = [shown[0], shown.at(-1)!];
    const trip: Trip = {
      trip: first.trip!,
      from: first.from,
      to: last.to,
      entries: shown,
      distanceM: [...byMode.values()].reduce((total, metres) => total + metres, 0),
      mainMode: [...byMode].sort(([, a], [, b]) => b - a).at(0)?.[0] ?? null,
      before: entries[positions.get(first)! - 1],
      after: entries[positions.get(last)! + 1],
    };
    return [trip];
  });
}
