import type { Random } from '../random.js';
import type { City } from './cities.js';
import { chance, weighted } from './draw.js';
import { drawBuilding, type Building } from './indoors.js';
import { apartM, CENTRE, near, type Spot } from './spot.js';
import { STYLES, type Mode, type Style } from './styles.js';
import type { Role } from './truth.js';

export interface Place extends Spot {
  readonly role: Role;
  /** Absent in the open air. */
  readonly building?: Building;
  /** The nearest bus stop or station. */
  readonly stop: Spot;
}

/** A person's places and habits. */
export interface Mover {
  readonly city: City;
  readonly home: Place;
  readonly job?: { readonly work: Place; readonly lunch: Place; readonly leavesAtHour: number };
  readonly usual: readonly Place[];
  /** For the commute, and for whatever else is too far to walk. */
  readonly mode: Mode;
  /** Every train ride is on this kind of line. */
  readonly railway: Style;
}

/** The least and the most that a commute spans, in a straight line. */
const COMMUTE_M: Record<Mode, readonly [number, number]> = {
  walk: [600, 1800],
  bike: [1500, 6000],
  bus: [2500, 8000],
  car: [3000, 16_000],
  train: [5000, 16_000],
};
const PLACES_APART_M = 300;

/** A place in the city at a distance from `from`, and apart from the `others`. It lies nearer if there is no room. */
export function drawPlace(
  random: Random,
  { city, role, from, others }: { city: City; role: Role; from: Spot; others: readonly Spot[] },
  [leastM, mostM]: readonly [number, number],
): Place {
  for (let shrink = 1; ; shrink *= 0.98) {
    const spot = near(random, from, shrink * leastM, mostM);
    if (apartM(CENTRE, spot) > city.radiusM || others.some((it) => apartM(it, spot) < PLACES_APART_M)) continue;
    const indoors = role === 'home' || role === 'work' || chance(random, 0.8);
    const large = chance(random, role === 'home' ? 0 : role === 'work' ? 0.5 : 0.25);
    return {
      ...spot,
      role,
      stop: near(random, spot, 150, 550),
      ...(indoors && { building: drawBuilding(random, large) }),
    };
  }
}

/** A line within the city. A third of them have tunnels, and a third are too deep for any signal. */
function drawRailway(random: Random): Style {
  for (;;) {
    const style = STYLES.train(random);
    if (style.halts && style.halts.everyM < 4000) return { ...style, covered: [0, 0.7, 1][random.below(3)] };
  }
}

export function drawMover(random: Random, city: City): Mover {
  const mode = weighted<Mode>(random, [
    ['walk', 1],
    ['bike', 2],
    ['bus', 2],
    ['car', 3],
    ['train', city.radiusM > 5000 ? 2.5 : 0],
  ]);
  const others: Place[] = [];
  const add = (role: Role, from: Spot, rangeM: readonly [number, number]): Place => {
    others.push(drawPlace(random, { city, role, from, others }, rangeM));
    return others[others.length - 1];
  };
  const home = add('home', CENTRE, [0, 0.6 * city.radiusM]);
  const work = chance(random, 0.85) ? add('work', home, COMMUTE_M[mode]) : undefined;
  const job = work && { work, lunch: add('usual', work, [300, 600]), leavesAtHour: random.between(6.5, 9) };
  const usual = [add('usual', home, [300, 800])];
  for (let more = 2 + random.below(3); more > 0; more--) usual.push(add('usual', home, [700, COMMUTE_M[mode][1] / 2]));
  return { city, home, job, usual, mode, railway: drawRailway(random) };
}
