import { TIME_USES, type Day } from '../../diary-data.js';
import { div, span, styled } from '../dom.js';
import { count, counted, percent } from '../format.js';
import { Listbox } from '../listbox.js';
import { dateText, dateWords, DAY_MS } from './clock.js';

/** With more days than this, the bars are narrow and only months are named. */
const MOST_WIDE_BARS = 45;
/** A longer run of days with no fixes is drawn as one. */
const MOST_EMPTY_BARS = 3;

const lengthS = ({ start, end }: Day): number => (end - start) / 1000;

const observedShare = (day: Day): number => day.observedS / lengthS(day);

/** `6% observed, 94% hidden`. */
export const observedText = (day: Day): string =>
  `${percent(observedShare(day))} observed` +
  (day.hiddenS > 0 ? `, ${percent(day.hiddenS / lengthS(day))} hidden` : '');

/** The day to open on: the first with trips that is mostly in the log, or else the nearest to that. */
export function firstTellingDay(days: readonly Day[]): number {
  const full = days.findIndex((day) => day.trips > 0 && day.observedS + day.hiddenS > lengthS(day) / 2);
  return full >= 0
    ? full
    : Math.max(
        0,
        days.findIndex(({ trips }) => trips > 0),
      );
}

function emptyDays(days: number): HTMLElement[] {
  const title = `${counted(days, 'day')} with no fixes`;
  const made = (className: string, text?: string): HTMLElement =>
    Object.assign(div(className, div('column', text)), { title, ariaHidden: 'true' });
  if (days > MOST_EMPTY_BARS) return [made('day missing many', `${count(days)} days`)];
  return Array.from({ length: days }, () => made('day missing', '0%'));
}

function barOf(day: Day, caption: string): HTMLElement {
  const parts = TIME_USES.map((use) => styled(span(`use ${use}`), { height: `${(100 * day[use]) / lengthS(day)}%` }));
  const text = `${dateText(day.date)}, ${observedText(day)}, ${counted(day.trips, 'trip')}`;
  const bar = div('day', div('column', ...parts, span('share', percent(observedShare(day)))), span('date', caption));
  return Object.assign(bar, { title: text, ariaLabel: text });
}

/** A bar for each day, filled as far as the day was observed. */
export class DayBars extends Listbox {
  constructor(choose: (position: number) => void) {
    super('days', 'Days, and how much of each was observed', 'horizontal', choose);
  }

  showDays(days: readonly Day[]): void {
    const narrow = days.length > MOST_WIDE_BARS;
    const children: HTMLElement[] = [];
    const monthOf = (at: number): string | undefined => days[at]?.date.slice(0, 7);
    const bars = days.map((day, at) => {
      const [weekday, number, month, year] = dateWords(day.date);
      const between = at === 0 ? 0 : (Date.parse(day.date) - Date.parse(days[at - 1].date)) / DAY_MS - 1;
      const opensMonth = monthOf(at) !== monthOf(at - 1);
      // A month's name is as wide as about five narrow bars.
      const monthName = opensMonth && monthOf(at) === monthOf(at + 4) ? `${month} ${year}` : '';
      const wideName = opensMonth && at > 0 ? `${number} ${month}` : `${weekday} ${number}`;
      const bar = barOf(day, narrow ? monthName : wideName);
      children.push(...emptyDays(between), bar);
      return bar;
    });
    this.root.classList.toggle('narrow', narrow);
    this.show(bars, children);
  }
}
