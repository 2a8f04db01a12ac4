// What the page of a diary holds, beside what every page does. Times are Unix ms.

/** The class of every leg where modes were not asked for. */
export const ANY_MODE = 'travel';
export const UNKNOWN_MODE = 'unknown';
/** Stands for the main mode of a trip that has gaps and no legs. */
export const UNOBSERVED_MODE = 'unobserved';

export type Role = 'home' | 'work';

/** A stay, a leg or a gap. */
export interface Item {
  readonly kind: 'stay' | 'leg' | 'gap';
  readonly start: number;
  readonly end: number;
  /** How far local time is ahead of UTC, at its start and at its end. */
  readonly offsetsMin: readonly [number, number];
  /** How many points of its mover's path are its own. None where its place is hidden. */
  readonly points: number;
  /** Of a leg, measured before any thinning; of a gap, in a straight line. */
  readonly distanceM?: number;
  readonly mode?: string;
  readonly confidence?: number;
  readonly trip?: number;
  readonly location?: number;
  readonly role?: Role;
  /** Set on a stay that is too short to be an activity. */
  readonly brief?: true;
}

export const TIME_USES = ['travelS', 'stillS', 'hiddenS', 'gapS'] as const;
export type TimeUse = Readonly<Record<(typeof TIME_USES)[number], number>>;

export interface Day extends TimeUse {
  /** `2024-05-14`. */
  readonly date: string;
  readonly zone: string;
  /** The local midnights. */
  readonly start: number;
  readonly end: number;
  readonly trips: number;
  readonly distanceM: number;
  readonly observedS: number;
}

export interface ModeTotal {
  readonly mode: string;
  readonly distanceM: number;
  readonly durationMs: number;
  /** Those whose main mode it is. */
  readonly trips: number;
}

/** Counted over everything, whatever the page leaves out. */
export interface Totals extends TimeUse {
  readonly days: number;
  readonly modes: readonly ModeTotal[];
}

export interface Anchor {
  readonly role: Role;
  readonly x: number;
  readonly y: number;
}

export interface Mover {
  readonly id: string;
  /** Why it has no trips. */
  readonly reason?: string;
  /** Its first and last fix. */
  readonly start?: number;
  readonly end?: number;
  /** In order of time. Their points follow one another in the mover's path. */
  readonly items: readonly Item[];
  /** Fewer than `totals.days` where only the latest fit on the page. */
  readonly days: readonly Day[];
  /** Its home and workplace, where they are known and not hidden. */
  readonly anchors: readonly Anchor[];
  readonly totals: Totals;
}

export interface DiaryData {
  /** Those that fit on the page, out of `moverCount`. */
  readonly movers: readonly Mover[];
  readonly moverCount: number;
  readonly totals: Totals;
  /** How many movers have no trips, for each reason. */
  readonly reasons: readonly (readonly [reason: string, movers: number])[];
  readonly modes: boolean;
  readonly notes: readonly string[];
}

export const NO_TOTALS: Totals = { days: 0, travelS: 0, stillS: 0, hiddenS: 0, gapS: 0, modes: [] };

/** One total for each mode, in the order in which they first come. */
export function sumByMode(parts: readonly ModeTotal[]): ModeTotal[] {
  const sums = new Map<string, ModeTotal>();
  for (const { mode, distanceM, durationMs, trips } of parts) {
    const sum = sums.get(mode) ?? { distanceM: 0, durationMs: 0, trips: 0 };
    sums.set(mode, {
      mode,
      distanceM: sum.distanceM + distanceM,
      durationMs: sum.durationMs + durationMs,
      trips: sum.trips + trips,
    });
  }
  return [...sums.values()];
}

export function addTotals(a: Totals, b: Totals): Totals {
  const sum = { ...a, days: a.days + b.days, modes: sumByMode([...a.modes, ...b.modes]) };
  for (const use of TIME_USES) sum[use] += b[use];
  return sum;
}
