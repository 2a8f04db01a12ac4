// What a diary adds to the summary of its job.
import type { Context } from '../pipeline/context.js';
import { lengthM } from '../timeline/path.js';
import type { Entry, Mover } from './mover.js';
import { reasonForNoTrip, type Subject } from './tables.js';
import { tripsIn } from './trips.js';

const entriesOfKind = ({ entries }: Mover, kind: Entry['kind']): Entry[] => entries.filter((it) => it.kind === kind);

/** Counts one name at a time, so that the lines come in the same order whichever mover is first. */
function countEach<Item>(
  items: readonly Item[],
  context: Context,
  amounts: Record<string, (it: Item) => number>,
): void {
  for (const [name, amountOf] of Object.entries(amounts)) for (const item of items) context.count(name, amountOf(item));
}

export function countFound(movers: readonly Subject[], context: Context): void {
  countEach(movers, context, {
    movers: () => 1,
    points: ({ points }) => points,
    stays: ({ stays }) => stays.size,
    trips: ({ trips }) => trips.length,
    'gaps, in which nothing is known': (mover) => entriesOfKind(mover, 'gap').length,
  });
  for (const reason of movers.map(reasonForNoTrip)) {
    if (reason) context.count(`movers with no trip: ${reason} (see --rows movers)`, 1);
  }
}

/** One mover, before and after hiding. */
export interface Removal {
  readonly whole: Mover;
  readonly shown: Mover;
  readonly circles: number;
}

export function countRemoved(removals: readonly Removal[], context: Context): void {
  countEach(removals, context, {
    'places hidden: a likely home or workplace': ({ circles }) => circles,
    'stays removed there': ({ whole, shown }) => whole.stays.size - shown.stays.size,
    'km of travel removed there': ({ shown }) =>
      entriesOfKind(shown, 'hidden').reduce((total, entry) => total + lengthM(shown.stepM, entry), 0) / 1000,
    'trips removed whole': ({ whole, shown }) => tripsIn(whole).length - tripsIn(shown).length,
    'movers with no clear home: where each spent a night, and where its log starts and ends, is hidden': (it) =>
      Number(it.circles > 0 && !it.whole.roles.includes('home')),
  });
}
