import { offsetFinder } from '../formats/time/zone.js';
import { DAY_MS, MINUTE_MS } from '../timeline/settings.js';

/** The local time of one zone. */
export class Clock {
  private readonly findOffsetMs: (unixMs: number) => number;
  /** At the start of each day of UTC. Asking ICU takes microseconds, and a diary asks millions of times. */
  private readonly offsets = new Map<number, number>();

  constructor(readonly zone: string) {
    this.findOffsetMs = offsetFinder(zone, '--local-zone');
  }

  offsetMs(unixMs: number): number {
    const day = Math.floor(unixMs / DAY_MS);
    const atStart = this.offsetOfDay(day);
    return atStart === this.offsetOfDay(day + 1) ? atStart : this.findOffsetMs(unixMs);
  }

  /** The local date, in days since 1970. */
  dayOf(unixMs: number): number {
    return Math.floor((unixMs + this.offsetMs(unixMs)) / DAY_MS);
  }

  /** When a local date begins. That is 01:00 where clocks go forward at midnight. */
  startOf(day: number): number {
    const candidates = [day - 1, day + 1].map((near) => day * DAY_MS - this.offsetOfDay(near)).sort((a, b) => a - b);
    return candidates.find((unixMs) => this.dayOf(unixMs) >= day) ?? candidates[1];
  }

  /** ISO 8601, to the second. */
  text(unixMs: number): string {
    const offsetMs = this.offsetMs(unixMs);
    const offset = new Date(Math.round(Math.abs(offsetMs) / MINUTE_MS) * MINUTE_MS).toISOString().slice(11, 16);
    return `${new Date(unixMs + offsetMs).toISOString().slice(0, -5)}${offsetMs < 0 ? '-' : '+'}${offset}`;
  }

  private offsetOfDay(day: number): number {
    let offsetMs = this.offsets.get(day);
    if (offsetMs === undefined) this.offsets.set(day, (offsetMs = this.findOffsetMs(day * DAY_MS)));
    return offsetMs;
  }
}

export const dateText = (day: number): string => new Date(day * DAY_MS).toISOString().split('T')[0];

/** The clock at a position. Planar positions say nothing of it, and get UTC. */
export type ClockAt = (x: number, y: number, planar: boolean) => Clock;

/** With `zone`, it is that zone's clock everywhere. */
export async function clocksOf(zone: string | undefined): Promise<ClockAt> {
  const { default: zoneAt } = await import('@photostructure/tz-lookup');
  const clocks = new Map<string, Clock>();
  return (x, y, planar) => {
    const name = zone ?? (planar ? 'UTC' : zoneAt(y, Math.abs(x) > 180 ? x - 360 * Math.sign(x) : x));
    if (!clocks.has(name)) clocks.set(name, new Clock(name));
    return clocks.get(name)!;
  };
}
