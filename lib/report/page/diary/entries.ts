// One day of one mover, from midnight to midnight, as the strip, the list and the map all show it.
import { GAP, STILL } from '../../data.js';
import type { Day, Item, Mover, Role } from '../../diary-data.js';
import { mapColumns, type Path } from '../../path-codec.js';
import { duration, percent, type Units } from '../format.js';
import { offsetsOf, spanText, type Span } from './clock.js';

export const ROLE_NAMES: Record<Role, string> = { home: 'Home', work: 'Work' };
/** Less time than this between two items is not worth an entry. */
const LEAST_HOLE_MS = 60_000;

export interface Entry extends Span {
  /** The last three are time that no item covers. */
  readonly kind: Item['kind'] | 'idle' | 'hidden' | 'outside';
  readonly name: string;
  /** The class whose pen draws it. */
  readonly class: string;
  /** Its start and end, written out. */
  readonly times: string;
  /** How far and how long. */
  readonly extent: string;
  readonly remark: string;
  readonly item?: Item;
  /** A copy, which may be projected. */
  readonly path: Path;
}

export const describe = ({ name, times, extent, remark }: Entry): string =>
  [name, times, extent, remark].filter(Boolean).join(', ');

function wordsOf(item: Item, units: Units): Pick<Entry, 'name' | 'class' | 'extent' | 'remark'> {
  const lasted = duration(item.end - item.start);
  const distance = item.distanceM === undefined ? undefined : units.distance(item.distanceM);
  if (item.kind === 'gap') {
    return { name: 'Gap', class: GAP, extent: lasted, remark: distance ? `no fixes, ${distance} apart` : 'no fixes' };
  }
  if (item.kind === 'leg') {
    const sureness = item.confidence ? ` · ${percent(item.confidence)} sure` : '';
    const remark = `trip ${item.trip}${sureness}`;
    return { name: item.mode!, class: item.mode!, extent: `${distance} · ${lasted}`, remark };
  }
  const name = item.role ? ROLE_NAMES[item.role] : item.location === undefined ? 'Stay' : `Location ${item.location}`;
  return { name, class: STILL, extent: lasted, remark: item.brief ? 'short stay' : 'stay' };
}

type HoleWords = Pick<Entry, 'kind' | 'name' | 'remark'>;

/** Within the log, time with no item is hidden, or else idle: standing still for less than a stay. */
function innerHole(lengthMs: number, { items }: Mover, day: Day): HoleWords {
  if (day.hiddenS === 0) return { kind: 'idle', name: 'Idle', remark: 'too short for a stay' };
  const overlapMs = ({ start, end }: Item): number => Math.max(0, Math.min(end, day.end) - Math.max(start, day.start));
  const idleMs = items.reduce((left, item) => left - (item.kind === 'stay' ? overlapMs(item) : 0), 1000 * day.stillS);
  return lengthMs > idleMs + 1000
    ? { kind: 'hidden', name: 'Hidden', remark: 'removed for privacy' }
    : { kind: 'hidden', name: 'Hidden or idle', remark: '' };
}

/** What lies between the end of one entry and the start of the next, cut where the log starts and ends. */
function holesOf(between: Span, mover: Mover, day: Day): Entry[] {
  const within = (ms: number): number => Math.max(between.start, Math.min(between.end, ms));
  const borders = [between.start, within(mover.start ?? between.start), within(mover.end ?? between.end), between.end];
  return ['Before the log', undefined, 'After the log'].flatMap((name, part): Entry[] => {
    const [start, end] = borders.slice(part);
    if (end - start < LEAST_HOLE_MS) return [];
    const offsetAt = (ms: number): number => between.offsetsMin[ms === between.start ? 0 : 1];
    const span = { start, end, offsetsMin: [offsetAt(start), offsetAt(end)] as const };
    const words: HoleWords = name ? { kind: 'outside', name, remark: '' } : innerHole(end - start, mover, day);
    const path = mapColumns(() => new Float64Array());
    return [{ ...span, ...words, class: GAP, times: spanText(span, day), extent: duration(end - start), path }];
  });
}

/** In order of time. An item that runs past either midnight keeps its true start and end. */
export function entriesOf(mover: Mover, path: Path, day: Day, units: Units): Entry[] {
  const entries: Entry[] = [];
  const midnightOffsets = offsetsOf(day);
  let [reached, offsetMin, endPoint] = [day.start, midnightOffsets[0], 0];
  const fillTo = (end: number, endOffsetMin: number): void => {
    if (end > reached)
      entries.push(...holesOf({ start: reached, end, offsetsMin: [offsetMin, endOffsetMin] }, mover, day));
  };
  for (const item of mover.items) {
    endPoint += item.points;
    if (item.start >= day.end) break;
    if (item.end <= day.start && item.start < day.start) continue;
    const { kind, start, end, offsetsMin } = item;
    fillTo(start, offsetsMin[0]);
    const own = mapColumns((name) => path[name].slice(endPoint - item.points, endPoint));
    entries.push({
      kind,
      start,
      end,
      offsetsMin,
      ...wordsOf(item, units),
      times: spanText(item, day),
      item,
      path: own,
    });
    [reached, offsetMin] = [end, offsetsMin[1]];
  }
  fillTo(day.end, midnightOffsets[1]);
  return entries;
}
