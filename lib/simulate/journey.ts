import type { Random } from '../random.js';
import { around, chance, Drift } from './draw.js';
import { apartM, bearing, towards, type Spot } from './spot.js';
import type { Style, Way } from './styles.js';

/** Where the traveller truly is. The journey changes one such object every second. */
export interface Position extends Spot {
  eastM: number;
  northM: number;
  /** Radians, anticlockwise from east. */
  heading: number;
  speedMps: number;
  /** No sky: in a tunnel, or indoors. */
  covered: boolean;
}

const CORNER_SECONDS = 4;
/** On the way to a goal no stop is long enough to count as a stay. */
const LONGEST_STOP_S = 120;

/** The turn, within half a circle either way, from `heading` to face `goal`. */
function offCourse(from: Spot, heading: number, goal: Spot): number {
  const turn = bearing(from, goal) - heading;
  return turn - 2 * Math.PI * Math.round(turn / (2 * Math.PI));
}

/**
 * Travels one leg from `position`, link by link, from rest to rest. It calls `everySecond` as it goes. With a `goal`
 * the leg ends within a few metres of it; without one it wanders for the style's duration.
 */
export function travel(style: Style, position: Position, random: Random, everySecond: () => void, goal?: Spot): void {
  const { halts, pushMps2, brakeMps2 } = style;
  const durationS = Math.max(45, style.durationS);
  const speedWaver = new Drift(random, 20);
  const headingWaver = new Drift(random, 5);
  const queue = new Drift(random, 25);
  const [rampOn, rampOff] = [random.between(0.05, 0.3), random.between(0.65, 0.95)];
  const nextHaltM = (): number => (halts ? around(random, halts.everyM, 0.8 * halts.spread) : Infinity);
  let [elapsedS, toHaltM, turnLeft, jammed] = [0, nextHaltM(), 0, false];

  const toGoalM = (): number => (goal ? apartM(position, goal) : Infinity);
  const beelineM = toGoalM();

  function wayNow(): Way {
    const ending = goal ? toGoalM() < 300 : elapsedS > durationS - 50;
    if (style.lanes && (elapsedS < 40 || ending)) return style.lanes;
    const done = goal ? 1 - toGoalM() / beelineM : elapsedS / durationS;
    return style.expressway && done > rampOn && done < rampOff ? style.expressway : style.way;
  }

  function wait(seconds: number): void {
    position.speedMps = 0;
    const waitS = goal ? Math.min(seconds, LONGEST_STOP_S) : seconds;
    for (let second = 0; second < waitS; second++, elapsedS++) everySecond();
  }

  /** Speeds up towards the limit, and brakes in time to leave the link at `exitMps`, or at `end`. */
  function drive(way: Way, lengthM: number, exitMps: number, end?: Spot): void {
    const limitMps = around(random, way.cruiseMps, style.speedWaver);
    let curvature = random.normal() ** 3 / (2 * way.bendM);
    // On the way to a goal no link curls round, and a way with no junctions to turn at bends towards the goal.
    if (goal) curvature = Math.max(-0.6, Math.min(0.6, curvature * lengthM)) / lengthM;
    if (goal && way.turnChance === 0) {
      curvature += offCourse(position, position.heading + turnLeft, goal) / Math.max(lengthM, way.linkM);
    }
    const jamMps = limitMps * random.between(0.12, 0.5);
    for (let leftM = lengthM; leftM > 0; elapsedS++) {
      if (end) leftM = apartM(position, end);
      const flowMps = jammed ? Math.max(0, jamMps * (1 + queue.after(1))) : Infinity;
      const freeMps = limitMps * Math.max(0.2, 1 + style.speedWaver * speedWaver.after(1));
      const change = Math.max(-brakeMps2, 0.3 * (Math.min(freeMps, flowMps) - position.speedMps));
      const push = pushMps2 * Math.max(0.3, 1 - (0.6 * position.speedMps) / limitMps);
      const stoppableMps = Math.sqrt(exitMps * exitMps + 2 * brakeMps2 * leftM);
      const speed = Math.max(
        position.speedMps - 2 * brakeMps2,
        Math.min(position.speedMps + Math.min(push, change), stoppableMps),
      );
      const turn = turnLeft * Math.min(0.5, speed / (style.cornerMps * CORNER_SECONDS));
      turnLeft -= turn;
      position.heading += end
        ? offCourse(position, position.heading, end) * Math.min(1, (4 * speed) / (leftM + 0.1))
        : turn + curvature * speed;
      const heading = position.heading + style.headingWaver * headingWaver.after(1);
      position.eastM += speed * Math.cos(heading);
      position.northM += speed * Math.sin(heading);
      position.speedMps = speed;
      leftM -= speed;
      everySecond();
    }
  }

  position.covered = chance(random, style.covered);
  if (!goal) wait(around(random, 8, 1));
  for (let arrived = false; !arrived;) {
    const way = wayNow();
    const linkM = around(random, way.linkM, 0.5);
    const halting = way !== style.expressway && toHaltM <= linkM;
    const lengthM = halting ? toHaltM : linkM;
    const heading = position.heading + turnLeft;
    const astray =
      goal && way.turnChance > 0 && Math.abs(offCourse(towards(position, heading, lengthM), heading, goal)) > 1;
    const turning = !halting && (astray || chance(random, way.turnChance));
    const waiting = !halting && chance(random, way.waitChance);
    arrived = goal ? toGoalM() <= lengthM + way.linkM / 2 : elapsedS + lengthM / way.cruiseMps >= durationS;
    // Jams and tunnels last for several links.
    if (chance(random, 0.5)) jammed = chance(random, style.congestion * (way === style.expressway ? 0.6 : 1));
    if (chance(random, 0.35)) position.covered = chance(random, style.covered);

    drive(
      way,
      lengthM,
      halting || waiting || arrived ? 0 : turning ? style.cornerMps : Infinity,
      arrived ? goal : undefined,
    );
    if (way !== style.expressway) toHaltM = halting ? nextHaltM() : toHaltM - lengthM;
    if (turning) {
      const left = goal ? offCourse(position, position.heading + turnLeft, goal) > 0 : chance(random, 0.5);
      turnLeft += (left ? 1 : -1) * around(random, Math.PI / 2, 0.2);
    }
    if (arrived) wait(goal ? 0 : around(random, 8, 1));
    else if (halts && halting) wait(around(random, halts.dwellS, halts.spread));
    else if (waiting) wait(around(random, way.waitS, 0.7));
  }
}
