import type { Day } from '../../diary-data.js';
import { div, span, styled } from '../dom.js';
import { Listbox } from '../listbox.js';
import type { Look } from '../look.js';
import { clockText, hoursOf } from './clock.js';
import { describe, type Entry } from './entries.js';

/** The room that a time such as `08:05` takes. */
const TIME_PX = 40;
const LANES = 2;

/** Fills a block of the strip, or the key beside a row of the list. */
export function painted(target: HTMLElement, entry: Entry, look: Look): HTMLElement {
  target.classList.add(`is-${entry.kind}`);
  if (entry.item?.role) target.classList.add(`is-${entry.item.role}`);
  return entry.kind === 'leg' ? styled(target, { background: look.pen(entry.class).colour }) : target;
}

/** A day from midnight to midnight, to scale. Above it are the times at which entries meet, as many as fit. */
export class Strip {
  readonly root: HTMLElement;
  private readonly blocks: Listbox;
  private readonly times = Object.assign(div('times'), { ariaHidden: 'true' });
  private readonly hours = Object.assign(div('hours'), { ariaHidden: 'true' });
  private day?: Day;
  private entries: readonly Entry[] = [];
  private chosen = -1;

  constructor(
    private readonly look: Look,
    choose: (position: number) => void,
  ) {
    this.blocks = new Listbox('blocks', 'The day as a strip', 'horizontal', choose);
    this.root = div('strip', this.times, this.blocks.root, this.hours);
    new ResizeObserver(() => this.writeTimes()).observe(this.times);
  }

  show(day: Day, entries: readonly Entry[]): void {
    [this.day, this.entries] = [day, entries];
    this.blocks.show(entries.map((entry) => this.block(entry)));
    const hours = [...hoursOf(day), { ms: day.end, hour: 24 }].map(({ ms, hour }) => {
      const tick = span(hour % 3 === 0 ? 'hour named' : 'hour', hour % 3 === 0 && String(hour).padStart(2, '0'));
      return styled(tick, { left: `${100 * this.shareAt(ms)}%` });
    });
    this.hours.replaceChildren(...hours);
    this.mark(-1);
  }

  mark(position: number): void {
    this.chosen = position;
    this.blocks.mark(position);
    this.writeTimes();
  }

  private shareAt(ms: number): number {
    const { start, end } = this.day!;
    return Math.max(0, Math.min(1, (ms - start) / (end - start)));
  }

  private block(entry: Entry): HTMLElement {
    const [from, to] = [this.shareAt(entry.start), this.shareAt(entry.end)];
    const label = span('label', span('name', entry.name), span('when', entry.times));
    const block = Object.assign(div('block', label), { title: describe(entry), ariaLabel: describe(entry) });
    return styled(painted(block, entry, this.look), { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
  }

  /** The chosen entry's times come first, then those at which a trip or a gap begins or ends, then the rest. */
  private writeTimes(): void {
    const { entries, chosen } = this;
    const widthPx = this.times.clientWidth;
    const withinTrip = (entry: Entry): boolean => entry.kind === 'leg' || entry.item?.brief === true;
    const borders = entries.slice(1).map((entry, before) => {
      const own = before === chosen || before + 1 === chosen;
      const rank = own ? 0 : withinTrip(entry) && withinTrip(entries[before]) ? 2 : 1;
      // A time stands to the side where there is room, which is away from the travel.
      const leftward = own ? before + 1 === chosen : withinTrip(entry) || entry.kind === 'gap';
      return { entry, rank, leftward, px: widthPx * this.shareAt(entry.start) };
    });
    const placed: Place[] = [];
    const labels = borders
      .sort((a, b) => a.rank - b.rank)
      .flatMap(({ entry, rank, leftward, px }) => {
        const sides = leftward ? [px - TIME_PX, px] : [px, px - TIME_PX];
        const places = Array.from({ length: LANES }, (_, lane) => sides.map((left) => ({ left, px, lane }))).flat();
        const place = places.find(
          (it) => it.left >= 0 && it.left + TIME_PX <= widthPx && placed.every((other) => !collide(it, other)),
        );
        if (!place) return [];
        placed.push(place);
        const className = `time lane-${place.lane} ${place.left < px ? 'leftward' : 'rightward'}`;
        const label = span(className + (rank === 0 ? ' own' : ''), clockText(entry.start, entry.offsetsMin[0]));
        return styled(label, { left: `${place.left}px`, width: `${TIME_PX}px` });
      });
    this.times.replaceChildren(...labels);
  }
}

interface Place {
  readonly left: number;
  /** Where its line runs down to the strip. */
  readonly px: number;
  readonly lane: number;
}

/** Whether two times overlap, or the line of the upper would cross the lower. */
function collide(a: Place, b: Place): boolean {
  if (a.lane === b.lane) return Math.abs(a.left - b.left) < TIME_PX - 0.01;
  const [lower, upper] = a.lane < b.lane ? [a, b] : [b, a];
  return upper.px > lower.left && upper.px < lower.left + TIME_PX;
}
