import type { Random } from '../random.js';
import type { LonLat } from './cities.js';
import { around, chance, weighted } from './draw.js';
import type { Fix } from './logger.js';
import { near, type Spot } from './spot.js';
import type { Fault } from './truth.js';

/** A fix as it is written down. */
export interface Row extends LonLat {
  readonly timeMs: number;
  readonly accuracyM: number;
}

/** A fault that spoils the next `fixes` fixes, or those of them that come before `untilS`. */
interface Run {
  readonly fault: Fault;
  fixes: number;
  untilS?: number;
  readonly spoil: (row: Row) => Row;
}

const FAULTS_A_DAY = 5;
const SHARES: readonly (readonly [Fault, number])[] = [
  ['null-island', 2],
  ['far-fix', 1],
  ['old-position', 1],
  ['tower', 4],
  ['wrong-time', 1],
  ['repeat', 2],
];
const LONGEST_RUN_S = 600;
const DAY_MS = 86_400_000;
const YEAR_ZERO_MS = Date.parse('0000-01-01T00:00:00Z');

/** A clock that was never set, one that is decades ahead, and GPS's week number, which rolls over after 1,024. */
const WRONG_TIMES: readonly ((timeMs: number) => number)[] = [
  (timeMs) => YEAR_ZERO_MS + (timeMs % DAY_MS),
  (timeMs) => timeMs % DAY_MS,
  (timeMs) => timeMs + 20_000 * DAY_MS,
  (timeMs) => timeMs - 1024 * 7 * DAY_MS,
];

/** Spoils some of one device's fixes. Faults come by the clock, so a sparse log has as many as a dense one. */
export class Faults {
  private run?: Run;
  private nextS?: number;
  /** A position that the device cached long ago, and how many more times it is about to come back. */
  private old?: { readonly at: LonLat; returns: number };

  constructor(
    private readonly random: Random,
    private readonly project: (spot: Spot) => LonLat,
  ) {}

  /** The fault that befalls `fix`, if any, and the row that is then written. A `repeat` follows the sound row. */
  spoil(fix: Fix, row: Row): { readonly fault: Fault; readonly row: Row } | undefined {
    const { random } = this;
    const { second } = fix;
    if (this.run && (this.run.fixes === 0 || second > (this.run.untilS ?? Infinity))) {
      // A sound fix parts one run from the next.
      this.run = undefined;
      return undefined;
    }
    if (!this.run && second >= (this.nextS ?? second)) {
      this.run = this.nextS === undefined ? this.staleStart(fix) : this.draw(fix);
      if (this.run) this.run.untilS = second + LONGEST_RUN_S;
      const meanS = this.old?.returns ? 900 : 86_400 / FAULTS_A_DAY;
      this.nextS = second - meanS * Math.log(1 - random.next());
    }
    if (!this.run) return undefined;
    this.run.fixes--;
    return { fault: this.run.fault, row: this.run.spoil(row) };
  }

  /** The log opens where the device was last used. */
  private staleStart(fix: Fix): Run | undefined {
    const { random } = this;
    if (!chance(random, 0.6)) return undefined;
    const at = this.project(near(random, fix, 2000, 30_000));
    return { fault: 'stale-start', fixes: 1 + random.below(4), spoil: (row) => ({ ...row, ...at }) };
  }

  private draw(fix: Fix): Run {
    const { random, project } = this;
    const fault = this.old?.returns ? 'old-position' : weighted(random, SHARES);
    const aloneOrUpTo = (most: number): number => (chance(random, 0.5) ? 1 : 2 + random.below(most - 1));
    const moveTo = (at: LonLat, fixes: number): Run => ({ fault, fixes, spoil: (row) => ({ ...row, ...at }) });
    switch (fault) {
      case 'null-island':
        return moveTo({ lon: 0, lat: 0 }, aloneOrUpTo(30));
      case 'old-position':
        this.old ??= { at: project(near(random, fix, 3000, 30_000)), returns: 0 };
        this.old.returns = this.old.returns > 0 ? this.old.returns - 1 : 2 + random.below(4);
        return moveTo(this.old.at, 1);
      case 'tower': {
        const tower = near(random, fix, 500, 3000);
        const jitterM = chance(random, 0.5) ? 0 : 40;
        // Some devices own up to it.
        const statedM = chance(random, 0.7) ? Math.round(around(random, 1200, 0.5)) : 0;
        const spoil = (row: Row): Row => ({
          ...row,
          ...project(near(random, tower, 0, jitterM)),
          accuracyM: Math.max(row.accuracyM, statedM),
        });
        return { fault, fixes: aloneOrUpTo(8), spoil };
      }
      case 'wrong-time': {
        const wrong = WRONG_TIMES[random.below(WRONG_TIMES.length)];
        return { fault, fixes: aloneOrUpTo(3), spoil: (row) => ({ ...row, timeMs: wrong(row.timeMs) }) };
      }
      case 'repeat':
        return {
          fault,
          fixes: aloneOrUpTo(6),
          spoil: (row) => ({ ...row, timeMs: row.timeMs + 1 + random.below(40) }),
        };
      default:
        return moveTo(project(near(random, fix, 20_000, 900_000)), 1);
    }
  }
}
