import type { Random } from '../random.js';
import { around, chance } from './draw.js';
import { drawPlace, type Mover, type Place } from './mover.js';
import type { Traveller } from './traveller.js';
import { ACTIVITY_S } from './truth.js';

/** Nobody sets out from home after this hour. */
const LATEST_HOUR = 20;

/** Lives one day, from home to home. `at` gives the Unix second of a local hour of that day. */
export function liveDay(
  mover: Mover,
  traveller: Traveller,
  random: Random,
  day: { weekend: boolean; at: (hour: number) => number },
): void {
  const { city, home, job, usual } = mover;
  const untilS = (hour: number): number => Math.max(ACTIVITY_S, day.at(hour) - traveller.second);

  function somewhere(): Place {
    // The earlier of the usual places are the more often visited.
    if (chance(random, 0.8)) return usual[Math.floor(usual.length * random.next() ** 1.5)];
    const others = [home, ...usual, ...(job ? [job.work, job.lunch] : [])];
    return drawPlace(random, { city, role: 'occasional', from: home, others }, [800, 9000]);
  }

  /** Some visits are too short to be activities. */
  const visitS = (usualS: number): number =>
    chance(random, 0.2) ? 60 * random.between(6, 13) : ACTIVITY_S + Math.min(2 * usualS, around(random, usualS, 0.8));

  /** Leaves after `waitS`, for one or two places and then home. */
  function errands(waitS: number, usualS: number): void {
    const [first, second] = [somewhere(), somewhere()];
    traveller.leaveAfter(waitS, first);
    if (second !== first && traveller.second < day.at(17) && chance(random, 0.35))
      traveller.leaveAfter(visitS(usualS), second);
    traveller.leaveAfter(visitS(usualS), home);
  }

  function outing(hour: number, usualS: number): void {
    if (traveller.second + ACTIVITY_S > day.at(LATEST_HOUR)) return;
    if (chance(random, 0.3)) traveller.leaveAfter(untilS(hour), home);
    else errands(untilS(hour), usualS);
  }

  if (job && !day.weekend && chance(random, 0.93)) {
    const leavesAtHour = job.leavesAtHour + 0.2 * random.normal();
    traveller.leaveAfter(untilS(leavesAtHour), job.work);
    if (chance(random, 0.35)) {
      traveller.leaveAfter(untilS(random.between(11.8, 13)), job.lunch);
      traveller.leaveAfter(60 * random.between(20, 50), job.work);
    }
    const workS = untilS(leavesAtHour + random.between(8.3, 9.7));
    if (chance(random, 0.3)) errands(workS, 1200);
    else traveller.leaveAfter(workS, home);
    if (chance(random, 0.3)) outing(random.between(18.5, LATEST_HOUR), 1800);
    return;
  }
  if (chance(random, 0.7)) outing(random.between(8.5, 11.5), 3600);
  if (chance(random, 0.6)) outing(random.between(14, 17), 3600);
  if (chance(random, 0.2)) outing(random.between(18.5, LATEST_HOUR), 1800);
}
