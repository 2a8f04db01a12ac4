import type { Random } from '../random.js';
import { projectionOf, type LonLat } from './cities.js';
import { chance } from './draw.js';
import { OPEN_AIR, type Building } from './indoors.js';
import { travel, type Position } from './journey.js';
import type { Logger } from './logger.js';
import type { Mover, Place } from './mover.js';
import { apartM, bearing, near, towards, type Spot } from './spot.js';
import { MODES, STYLES, type Mode, type Style } from './styles.js';
import { type Role, type TrueLeg, type TrueStay } from './truth.js';

/** Anything nearer is walked. */
const RIDE_FROM_M: Record<Mode, number> = { walk: 2000, bike: 700, bus: 1500, car: 900, train: 2500 };
/** The chance that the device is off for a trip, from some time before it until some time after. */
const OUTAGE_CHANCE = 0.03;

/** Takes a mover from place to place with a logger, and notes what really happens. */
export class Traveller {
  readonly stays: TrueStay[] = [];
  readonly legs: TrueLeg[] = [];
  private readonly position: Position;
  private readonly project: (spot: Spot) => LonLat;
  private place: Place;

  /** `second` is the Unix time that the traveller has reached. */
  constructor(
    private readonly mover: Mover,
    private readonly logger: Logger,
    private readonly random: Random,
    public second: number,
  ) {
    this.place = mover.home;
    this.position = { eastM: mover.home.eastM, northM: mover.home.northM, heading: 0, speedMps: 0, covered: false };
    this.project = projectionOf(mover.city);
  }

  /** Stays for `seconds` more, and then travels to `to`. If the traveller is there already, it is a walk and back. */
  leaveAfter(seconds: number, to: Place): void {
    const { random, logger, second, place: from } = this;
    // A device that was off comes back in the first half of the stay.
    if (logger.switchedOff) logger.switchOn(second + random.between(0, Math.min(seconds / 2, 3 * 3600)));
    else if (to !== from && chance(random, OUTAGE_CHANCE)) {
      logger.switchOff(second + seconds - random.between(-120, Math.min(seconds / 3, 2 * 3600)));
    }
    this.rest(seconds, from.role, from.building);
    if (to === from) this.stroll();
    else this.goTo(to);
    this.place = to;
  }

  /** The last stay of the log. */
  finishAfter(seconds: number): void {
    this.logger.switchOn(this.second);
    this.rest(seconds, this.place.role, this.place.building);
  }

  private goTo(to: Place): void {
    const { random, mover, place: from } = this;
    if (apartM(from, to) < RIDE_FROM_M[mover.mode]) return this.leg('walk', [to]);
    const mode = mover.mode === 'walk' ? 'bus' : mover.mode;
    if (mode === 'bike') return this.leg(mode, [to]);
    if (mode === 'car') return this.drive(from, to);
    this.leg('walk', [from.stop]);
    const longWait = chance(random, 0.35);
    if (longWait) this.wait();
    this.leg(mode, [to.stop], longWait ? 0 : random.between(15, 150));
    this.leg('walk', [to]);
  }

  /** A car is parked at the door of a small building, and otherwise a short walk away. */
  private drive(from: Place, to: Place): void {
    const parking = (place: Place): Spot => ((place.building?.depthM ?? Infinity) > 30 ? place.stop : place);
    if (parking(from) !== from) this.leg('walk', [parking(from)]);
    if (chance(this.random, 0.06)) {
      this.leg('car', [towards(from, bearing(from, to), apartM(from, to) * this.random.between(0.4, 0.6))]);
      this.wait();
    }
    this.leg('car', [parking(to)]);
    if (parking(to) !== to) this.leg('walk', [to]);
  }

  private stroll(): void {
    const { random, place } = this;
    const out = near(random, place, 300, 900);
    this.leg('walk', [
      out,
      towards(place, bearing(place, out) + random.between(0.6, 1.4), random.between(300, 900)),
      place,
    ]);
  }

  private wait(): void {
    this.rest(60 * this.random.between(5, 12), 'wait');
  }

  private rest(seconds: number, role: Role, building: Building = OPEN_AIR): void {
    const [startS, door] = [this.second, { eastM: this.position.eastM, northM: this.position.northM }];
    this.second += Math.round(seconds);
    this.logger.rest(startS, this.second, door, building);
    this.stays.push({ start: 1000 * startS, end: 1000 * this.second, ...this.project(door), role });
  }

  private styleOf(mode: Mode, beelineM: number): Style {
    if (mode === 'train') return this.mover.railway;
    const style = STYLES[mode](this.random);
    return beelineM < 5000 ? { ...style, expressway: undefined } : style;
  }

  /** One leg through `goals`, which begins with `boardingS` of standing. */
  private leg(mode: Mode, goals: readonly Spot[], boardingS = 0): void {
    const { position, random } = this;
    const [startS, label, style] = [this.second, MODES.indexOf(mode), this.styleOf(mode, apartM(position, goals[0]))];
    let distanceM = 0;
    const everySecond = (): void => {
      distanceM += position.speedMps;
      this.logger.move(this.second++, position, label, style);
    };
    position.covered = false;
    while (this.second < startS + boardingS) everySecond();
    for (const goal of goals) {
      position.heading = bearing(position, goal) + random.between(-0.7, 0.7);
      travel(style, position, random, everySecond, goal);
    }
    this.legs.push({ start: 1000 * startS, end: 1000 * this.second, mode, distanceM });
  }
}
