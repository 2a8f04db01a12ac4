import type { Random } from '../random.js';
import { around, chance, weighted } from './draw.js';
import { Indoors, type Building } from './indoors.js';
import type { Position } from './journey.js';
import { drawDevice, Receiver } from './receiver.js';
import { apartM, type Spot } from './spot.js';
import type { Style } from './styles.js';
import { STILL, type TrueGap } from './truth.js';

/** Once it has lain still for a while, a device keeps its rate, slows down, goes silent, or repeats its position. */
export type WhileStill = 'steady' | 'slow' | 'silent' | 'repeating';

export interface LoggerOptions {
  /** Seconds between fixes on the move. By default each device has its own, from 1 to 600. */
  readonly intervalS?: number;
  /** By default each device has its own way. */
  readonly whileStill?: WhileStill;
}

export interface Fix extends Spot {
  /** Unix time. */
  readonly second: number;
  /** NaN if the device states none. */
  readonly accuracyM: number;
  /** An index into `LABELS`. */
  readonly label: number;
}

interface Settings extends Required<LoggerOptions> {
  readonly lateChance: number;
  /** How long it lies still before it notices. */
  readonly settleS: number;
  readonly slowIntervalS: number;
  /** How far a silent device travels before it wakes. */
  readonly wakeM: number;
  readonly usesWifi: boolean;
  /** What it multiplies its true error by when it states an accuracy. NaN if it states none. */
  readonly accuracyBias: number;
}

const INTERVALS_S = [1, 2, 5, 5, 10, 15, 30, 30, 60, 60, 120, 300, 600];
/** An outage counts as a gap if it is this long, and ends this far away. */
const [GAP_S, GAP_M] = [180, 200];

function drawSettings(random: Random, options: LoggerOptions): Settings {
  const ownIntervalS = INTERVALS_S[random.below(INTERVALS_S.length)];
  const ownWay = weighted<WhileStill>(random, [
    ['steady', 3],
    ['slow', 3],
    ['silent', 2.5],
    ['repeating', 1.5],
  ]);
  const { intervalS = ownIntervalS, whileStill = ownWay } = options;
  return {
    intervalS,
    whileStill,
    lateChance: chance(random, 0.6) ? 0.01 : random.between(0.05, 0.3),
    settleS: random.between(90, 300),
    slowIntervalS: Math.max(intervalS, Math.round(random.between(120, 900))),
    wakeM: random.between(100, 500),
    usesWifi: chance(random, 0.6),
    accuracyBias: chance(random, 0.6) ? around(random, 1, 0.35) : NaN,
  };
}

/** A device that is left running for weeks. It decides which of the receiver's fixes are logged. */
export class Logger {
  readonly gaps: TrueGap[] = [];
  private readonly settings: Settings;
  private readonly receiver: Receiver;
  private received?: Spot;
  private dueS = 0;
  private asleepAt?: Spot;
  private off = { fromS: Infinity, untilS: Infinity };
  /** The truth at the last fix, and what has happened since. */
  private last?: Spot & { readonly second: number };
  private travelledM = 0;
  private outage?: TrueGap['cause'];

  constructor(
    private readonly random: Random,
    options: LoggerOptions,
    private readonly onFix: (fix: Fix) => void,
  ) {
    this.settings = drawSettings(random, options);
    const device = { ...drawDevice(random), intervalS: 1, lateChance: 0, minMoveM: 0 };
    this.receiver = new Receiver(device, random, (eastM, northM) => (this.received = { eastM, northM }));
  }

  /** It has been switched off, and no time has been set for it to come back. */
  get switchedOff(): boolean {
    return this.off.fromS < Infinity && this.off.untilS === Infinity;
  }

  switchOff(fromS: number): void {
    this.off = { fromS, untilS: Infinity };
  }

  /** It does nothing to a device that is on. */
  switchOn(atS: number): void {
    this.off.untilS = Math.min(this.off.untilS, atS);
  }

  /** Call it for each second of a leg. A leg that is covered all the way gives no fix, even at its stations. */
  move(second: number, position: Position, label: number, { noise, covered }: Style): void {
    this.travelledM += position.speedMps;
    this.received = undefined;
    if (covered < 1) this.receiver.observe(position, noise);
    if (this.asleepAt && apartM(this.asleepAt, position) >= this.settings.wakeM) this.asleepAt = undefined;
    if (second < this.dueS || this.isOff(second) || this.asleepAt) return;
    const fix = this.received as Spot | undefined;
    if (!fix) {
      this.outage ??= 'no-signal';
      return;
    }
    this.log({ ...fix, second, label, accuracyM: this.accuracyOf(fix, position) }, position);
    this.dueS = second + this.delayS(this.settings.intervalS);
  }

  /** Logs a whole stay at `door`. */
  rest(startS: number, endS: number, door: Spot, building: Building): void {
    const { whileStill, settleS, intervalS, slowIntervalS, usesWifi } = this.settings;
    const indoors = new Indoors(building, { startS, endS, usesWifi }, this.random);
    let [second, fixes] = [Math.max(startS, this.dueS), 0];
    let held: Fix | undefined;
    while (second < endS && !this.asleepAt) {
      const settled = second - startS >= settleS && fixes > 0;
      if (settled && whileStill === 'silent') this.asleepAt = door;
      else if (!this.isOff(second)) {
        const offset = indoors.fixAt(second);
        if (settled && whileStill === 'repeating' && held) this.log({ ...held, second }, door);
        else if (offset) {
          const fix = { eastM: door.eastM + offset.eastM, northM: door.northM + offset.northM };
          this.log((held = { ...fix, second, label: STILL, accuracyM: this.accuracyOf(fix, door) }), door);
          fixes++;
        }
      }
      second += this.delayS(settled && whileStill === 'slow' ? slowIntervalS : intervalS);
    }
    // A device that has slowed down takes a little while to notice that it moves.
    this.dueS = Math.min(second, endS + intervalS + this.random.below(60));
  }

  private isOff(second: number): boolean {
    const off = second >= this.off.fromS && second < this.off.untilS;
    if (off) this.outage = 'switched-off';
    return off;
  }

  private delayS(intervalS: number): number {
    const late = chance(this.random, this.settings.lateChance);
    return intervalS + (late ? Math.ceil(around(this.random, Math.min(intervalS, 30), 0.8)) : 0);
  }

  /** It follows the true error loosely, and one time in ten not at all. */
  private accuracyOf(fix: Spot, truly: Spot): number {
    const { random, settings } = this;
    if (Number.isNaN(settings.accuracyBias)) return NaN;
    const knownM = chance(random, 0.9) ? apartM(fix, truly) : 0;
    return Math.max(3, Math.round(around(random, settings.accuracyBias * (5 + 0.8 * knownM), 0.4)));
  }

  private log(fix: Fix, truly: Spot): void {
    const { last, outage: cause, travelledM: distanceM } = this;
    const { second } = fix;
    if (last && cause && second - last.second >= GAP_S + this.settings.intervalS && apartM(last, truly) >= GAP_M) {
      this.gaps.push({ start: 1000 * last.second, end: 1000 * second, distanceM, cause });
    }
    this.last = { eastM: truly.eastM, northM: truly.northM, second };
    this.travelledM = 0;
    this.outage = undefined;
    this.onFix(fix);
  }
}
