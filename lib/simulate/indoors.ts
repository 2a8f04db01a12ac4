import type { Random } from '../random.js';
import { around, chance, Drift } from './draw.js';
import { apartM, bearing, CENTRE, near, towards, type Spot } from './spot.js';

/** What a building does to fixes. Its spots are measured from its door. */
export interface Building {
  /** The root mean square of the error, which wanders over `memoryS`. */
  readonly driftM: number;
  readonly memoryS: number;
  /** Where Wi-Fi positioning believes the building to be. */
  readonly wifi: readonly Spot[];
  /** How far from the door people go. */
  readonly depthM: number;
  /** The share of the time with no fix at all. */
  readonly lostShare: number;
}

export const OPEN_AIR: Building = { driftM: 5, memoryS: 80, wifi: [], depthM: 0, lostShare: 0 };

export function drawBuilding(random: Random, large: boolean): Building {
  return {
    driftM: Math.min(60, Math.max(5, around(random, 15, 0.7))),
    memoryS: around(random, 200, 0.7),
    wifi: Array.from({ length: random.below(5) }, () => near(random, CENTRE, 10, 130)),
    depthM: large ? random.between(40, 120) : 6,
    lostShare: chance(random, 0.4) ? random.between(0.1, 0.8) : 0,
  };
}

const WALK_MPS = 1;

/** Where the fixes of one stay fall. It steps from fix to fix, however far apart they are. */
export class Indoors {
  private readonly drifts: readonly Drift[];
  private lastS: number;
  /** Signal comes in spells: of satellites, of one Wi-Fi position, or of nothing. */
  private spell: { untilS: number; signal: Spot | 'satellites' | 'lost' };
  private room: { untilS: number; spot: Spot };
  private inside = CENTRE;

  constructor(
    private readonly building: Building,
    private readonly stay: { readonly startS: number; readonly endS: number; readonly usesWifi: boolean },
    private readonly random: Random,
  ) {
    this.drifts = [new Drift(random, building.memoryS), new Drift(random, building.memoryS)];
    this.lastS = stay.startS;
    this.spell = { untilS: stay.startS + around(random, 40, 0.5), signal: 'satellites' };
    this.room = { untilS: stay.startS, spot: CENTRE };
  }

  /** The fix at `second`, from the door, or undefined if there is no signal. */
  fixAt(second: number): Spot | undefined {
    const { building, random, stay } = this;
    const seconds = second - this.lastS;
    this.lastS = second;
    this.walk(second, seconds);
    if (second >= this.spell.untilS) this.spell = this.nextSpell(second);
    const { signal } = this.spell;
    if (signal === 'lost') return undefined;
    if (signal !== 'satellites') return near(random, signal, 0, 3);
    // The error builds up on the way in.
    const scaleM = Math.SQRT1_2 * Math.min(building.driftM, 4 + (second - stay.startS) / 3);
    return {
      eastM: this.inside.eastM + scaleM * this.drifts[0].after(seconds),
      northM: this.inside.northM + scaleM * this.drifts[1].after(seconds),
    };
  }

  private nextSpell(second: number): Indoors['spell'] {
    const { building, random } = this;
    const { wifi } = building;
    const untilS = second + around(random, 400, 1.2);
    if (chance(random, building.lostShare)) return { untilS, signal: 'lost' };
    const hops = this.stay.usesWifi && wifi.length > 0 && chance(random, 0.6);
    return { untilS, signal: hops ? wifi[random.below(wifi.length)] : 'satellites' };
  }

  /** From room to room, and back to the door in time to leave. */
  private walk(second: number, seconds: number): void {
    const { random } = this;
    if (second >= this.room.untilS) {
      this.room = { untilS: second + around(random, 2400, 1), spot: near(random, CENTRE, 0, this.building.depthM) };
    }
    const { spot } = this.room;
    const leftM = apartM(this.inside, spot);
    this.inside =
      leftM <= WALK_MPS * seconds ? spot : towards(this.inside, bearing(this.inside, spot), WALK_MPS * seconds);
    const reachM = WALK_MPS * (this.stay.endS - second);
    if (apartM(CENTRE, this.inside) > reachM) this.inside = towards(CENTRE, bearing(CENTRE, this.inside), reachM);
  }
}
