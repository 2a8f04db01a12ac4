import { TIME_USES, type DiaryData, type ModeTotal, type TimeUse, type Totals } from '../../diary-data.js';
import { bar, card, div, span, styled, table } from '../dom.js';
import { count, counted, duration, percent } from '../format.js';
import type { Look } from '../look.js';
import { totalOf } from '../measures.js';
import type { Figure } from '../totals.js';

const USE_NAMES: Record<keyof TimeUse, string> = {
  travelS: 'Travel',
  stillS: 'Stays',
  hiddenS: 'Hidden',
  gapS: 'Gaps',
};

export const travelOf = ({ modes }: Totals): Omit<ModeTotal, 'mode'> => ({
  ...totalOf(modes),
  trips: modes.reduce((total, { trips }) => total + trips, 0),
});

const loggedS = (totals: Totals): number => TIME_USES.reduce((total, use) => total + totals[use], 0);

export function diaryFigures({ moverCount, totals }: DiaryData, { units }: Look): Figure[] {
  const { trips, distanceM, durationMs } = travelOf(totals);
  return [
    ['Movers', count(moverCount)],
    ['Days', count(totals.days)],
    ['Trips', count(trips)],
    ['Distance', units.distance(distanceM)],
    ['Travel time', duration(durationMs)],
  ];
}

const key = (use: keyof TimeUse, ...figures: HTMLElement[]): HTMLElement =>
  span('tag', span(`key ${use}`), USE_NAMES[use], ...figures);

/** What the fills of the days' bars mean. */
export const useKeys = (totals: Totals): HTMLElement[] =>
  TIME_USES.filter((use) => use !== 'hiddenS' || totals[use] > 0).map((use) => key(use));

function timeUse(totals: Totals): HTMLElement | undefined {
  const uses = TIME_USES.filter((use) => totals[use] > 0);
  if (uses.length === 0) return undefined;
  const parts = uses.map((use) => styled(span(`use ${use}`), { flexGrow: String(totals[use]) }));
  const keys = uses.map((use) =>
    key(use, span('figure', duration(1000 * totals[use])), span('muted', percent(totals[use] / loggedS(totals)))),
  );
  return div(
    'time-use',
    div('caption', 'From the first fix to the last'),
    div('stack', ...parts),
    div('keys', ...keys),
  );
}

function splitTable(totals: Totals, look: Look): HTMLElement {
  const all = travelOf(totals);
  const modes = totals.modes.toSorted((a, b) => look.classes.indexOf(a.mode) - look.classes.indexOf(b.mode));
  const rows = modes.map((total) => {
    const share = (measure: keyof typeof all, format: (value: number) => string): HTMLElement => {
      const part = total[measure] / all[measure] || 0;
      return bar(
        part,
        look.pen(total.mode).colour,
        span('figure', format(total[measure])),
        span('muted', percent(part)),
      );
    };
    const shares = [share('distanceM', look.units.distance), share('durationMs', duration), share('trips', count)];
    return [look.tag(total.mode), ...shares];
  });
  return table(['Mode', 'Distance', 'Time', 'Trips'], rows);
}

/** The modal split of `whom`, and where the rest of the time went. */
export function splitCard(id: string, whom: string, totals: Totals, { modes }: DiaryData, look: Look): HTMLElement {
  const explanation = `Observed travel only, without stays or gaps.${modes ? ' A trip counts for its main mode.' : ''}`;
  const travel = totals.modes.length > 0 ? splitTable(totals, look) : div('empty', 'No travel.');
  const made = card(id, `${modes ? 'Modal split' : 'Travel'} of ${whom}`, explanation, travel, timeUse(totals));
  made.classList.add('split');
  return made;
}

export function everyoneCard(diary: DiaryData, look: Look): HTMLElement {
  const made = splitCard('everyone', `all ${counted(diary.moverCount, 'mover')}`, diary.totals, diary, look);
  const reasons = diary.reasons.map(([reason, movers]) => `${count(movers)} with ${reason}`);
  if (reasons.length > 0) made.append(div('reasons', `Movers with no trips: ${reasons.join(', ')}.`));
  return made;
}
