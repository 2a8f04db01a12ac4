import { InputError } from '../../errors.js';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
/** Clocks change only on a quarter of an hour. */
const SLOT_MS = 15 * MINUTE_MS;

/** Only abbreviations with one usual meaning. CST, IST and BST each name several zones. */
// prettier-ignore
const HOURS_OF_ZONE = new Map(Object.entries({
  Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, CET: 1, MEZ: 1, CEST: 2, MESZ: 2, EET: 2, EEST: 3, MSK: 3, SGT: 8,
  HKT: 8, JST: 9, KST: 9, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13, EDT: -4, EST: -5, MDT: -6, MST: -7, PDT: -7, PST: -8,
}));

/** How far ahead of UTC `+02:00`, `-0700`, `UTC+2` or `CET` is. NaN for anything else. */
export function offsetMsOf(text: string): number {
  const match = /^(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?$/i.exec(text);
  if (!match) return (HOURS_OF_ZONE.get(text.toUpperCase()) ?? NaN) * 60 * MINUTE_MS;
  const minutes = Number(match[2]) * 60 + Number(match[3] ?? 0);
  return minutes > 18 * 60 ? NaN : (match[1] === '-' ? -minutes : minutes) * MINUTE_MS;
}

const fixedOffsetMs = (name: string): number => (/\d$|^(UTC|GMT|Z)$/i.test(name) ? offsetMsOf(name) : NaN);

/** Turns the reading of a clock, counted in ms as if it were UTC, into Unix ms. */
export type Zone = (clockMs: number) => number;

/** The hour that comes twice in autumn is read as its first, unless the times before it have run on into its second. */
export function zoneNamed(name = 'UTC'): Zone {
  const fixedMs = fixedOffsetMs(name);
  if (!Number.isNaN(fixedMs)) return (clockMs) => clockMs - fixedMs;

  const offsetAt = offsetFinder(name);
  const offsetsOfSlot = new Map<number, readonly [number, number]>();
  let previousMs = -Infinity;
  let forwards = true;
  return (clockMs) => {
    if (!(Math.abs(clockMs) < 8e15)) return NaN;
    const slotMs = Math.floor(clockMs / SLOT_MS) * SLOT_MS;
    let offsets = offsetsOfSlot.get(slotMs);
    if (!offsets) {
      const [before, after] = [offsetAt(slotMs - DAY_MS), offsetAt(slotMs + DAY_MS)];
      const valid = before === after ? [] : [before, after].filter((offset) => offsetAt(slotMs - offset) === offset);
      offsetsOfSlot.set(slotMs, (offsets = [valid[0] ?? before, valid.at(-1) ?? before]));
    }
    const [first, second] = [clockMs - offsets[0], clockMs - offsets[1]];
    const [fromFirst, fromSecond] = [first - previousMs, second - previousMs];
    const isLikelier = forwards ? fromFirst < -5 * MINUTE_MS : Math.abs(fromSecond) < Math.abs(fromFirst);
    const unixMs = isLikelier && Math.abs(fromSecond) <= 60 * MINUTE_MS ? second : first;
    if (unixMs !== previousMs) forwards = unixMs > previousMs;
    return (previousMs = unixMs);
  };
}

/** How far ahead of UTC a zone's clocks are at a time. `flag` is the one that named the zone. */
export function offsetFinder(timeZone: string, flag = '--time-zone'): (unixMs: number) => number {
  const fixedMs = fixedOffsetMs(timeZone);
  if (!Number.isNaN(fixedMs)) return () => fixedMs;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new InputError(
      `${flag} "${timeZone}" is unknown. Expected a name such as Europe/Berlin, or an offset such as +08:00.`,
    );
  }
  return (unixMs) => offsetMsOf(/GMT(?:[+-]\d\d:\d\d)?/.exec(format.format(unixMs).replace('−', '-'))![0]);
}
