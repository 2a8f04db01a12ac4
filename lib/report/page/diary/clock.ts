// Local times come from the offsets and zones in the page's data, never from the reader's own zone.
import type { Day, Item } from '../../diary-data.js';
import { instant } from '../format.js';

const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

export type Span = Pick<Item, 'start' | 'end' | 'offsetsMin'>;

/** Each word of `Tue 14 May 2024`, from `2024-05-14`. */
export function dateWords(date: string): [weekday: string, day: string, month: string, year: string] {
  const [weekday, day, month, year] = new Date(date).toUTCString().split(/,? /);
  return [weekday, String(Number(day)), month, year];
}

export const dateText = (date: string): string => dateWords(date).join(' ');

/** The offsets from UTC at a day's two midnights. */
export function offsetsOf({ date, start, end }: Day): [number, number] {
  const midnight = Date.parse(date);
  return [(midnight - start) / MINUTE_MS, (midnight + DAY_MS - end) / MINUTE_MS];
}

function offsetText(offsetMin: number): string {
  const [hours, minutes] = [Math.floor(Math.abs(offsetMin) / 60), Math.round(Math.abs(offsetMin) % 60)];
  return `UTC${offsetMin < 0 ? '−' : '+'}${hours}${minutes ? `:${String(minutes).padStart(2, '0')}` : ''}`;
}

/** `08:05`. */
export const clockText = (ms: number, offsetMin: number): string => instant(ms + offsetMin * MINUTE_MS).slice(-8, -3);

const dateAt = (ms: number, offsetMin: number): string => instant(ms + offsetMin * MINUTE_MS).split(' ')[0];

/** With the offset where it is not the day's only one. */
function momentText(ms: number, offsetMin: number, day: Day, dated: boolean): string {
  const date = dateAt(ms, offsetMin);
  const words = dated ? dateWords(date).slice(1, date.slice(0, 4) === day.date.slice(0, 4) ? 3 : 4) : [];
  const usual = offsetsOf(day).every((each) => each === offsetMin);
  return [...words, clockText(ms, offsetMin), ...(usual ? [] : [offsetText(offsetMin)])].join(' ');
}

/** As seen from `day`: `07:45 – 08:10`, `18:02 – 15 May 07:45` or `13 May 18:02 – 14 May 07:45`. */
export function spanText({ start, end, offsetsMin: [startMin, endMin] }: Span, day: Day): string {
  const startDated = dateAt(start, startMin) !== day.date;
  const endDated = startDated || dateAt(end, endMin) !== day.date;
  const endText = end === day.end && !startDated ? '24:00' : momentText(end, endMin, day, endDated);
  return `${momentText(start, startMin, day, startDated)} – ${endText}`;
}

function clockOf(day: Day): (ms: number) => string {
  const [offsetMin] = offsetsOf(day);
  const fixed = (ms: number): string => clockText(ms, offsetMin);
  if (day.end - day.start === DAY_MS) return fixed;
  try {
    const format = new Intl.DateTimeFormat('en-GB', { timeZone: day.zone, timeStyle: 'short', hourCycle: 'h23' });
    return (ms) => format.format(ms);
  } catch {
    // The browser does not know the zone.
    return fixed;
  }
}

/** When each hour of a day strikes. Where the clocks change, one is missing or comes twice. */
export function hoursOf(day: Day): { ms: number; hour: number }[] {
  const clock = clockOf(day);
  const hours = [];
  for (let ms = day.start; ms < day.end; ms += HOUR_MS / 4) {
    const [hour, minute] = clock(ms).split(':').map(Number);
    if (minute === 0) hours.push({ ms, hour });
  }
  return hours;
}
