import { beforeAll, expect, test } from '@jest/globals';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { pensOf } from '../../lib/report/page/palette.js';
import { settled } from '../support/chromium.js';
import { ROOT, rowsOf, scratchFolder } from '../support/cli.js';
import { diaryOf, MIDNIGHT, WORKDAY, writeDiaries, type Step } from '../support/diary-tables.js';
import { describeInChromium, inkOf, pageDataOf, rowsOfTable } from '../support/report.js';
import { northward, toLines } from '../support/traces.js';

const folder = scratchFolder();
const WEEK = join(ROOT, 'examples/week.csv');
const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true };
const [TRAVEL, GAP] = ['travel', 'gap'].map((name) => pensOf(['travel']).get(name)!.colour);

/** Six entries: a stay, 3 km north, a stay, a gap of 4 km east, a stay, and the rest of the day. */
const OUTING: Step[] = [
  ['stay', 480],
  ['go', 10, 0, 3000],
  ['stay', 110],
  ['gap', 120, 4000],
  ['stay', 60],
];

/** A fix every ten seconds but in gaps, from the equator. */
function logOf(steps: Step[], { startMs = MIDNIGHT, lon = 8, planar = false } = {}) {
  let [east, north, ms] = [0, 0, startMs];
  const fix = () => {
    const place = planar ? [east, north] : [((lon + east / 111_320 + 180) % 360) - 180, north / 110_574];
    return [...place, null, ms];
  };
  const coordinates = [fix()];
  for (const [what, minutes, eastM = 0, northM = 0] of steps) {
    const fixes = what === 'gap' ? 1 : 6 * minutes;
    for (let at = 0; at < fixes; at++) {
      [east, north, ms] = [east + eastM / fixes, north + northM / fixes, ms + (60_000 * minutes) / fixes];
      coordinates.push(fix());
    }
  }
  return coordinates;
}

async function reportOn(name: string, logs: unknown[], ...flags: string[]) {
  const [input, report] = [join(folder, `${name}.jsonl`), join(folder, `${name}.html`)];
  writeFileSync(input, toLines(logs));
  await rowsOf(['diary', input, '--no-modes', '--time-zone', 'Europe/Zurich', '--report', report, ...flags]);
  return report;
}

const listed = (page: Page, part: 'name' | 'when') => page.locator(`.entries .${part}`).allTextContents();
const picker = (page: Page, name: 'Mover' | 'Day') => page.getByRole('combobox', { name, exact: true });
const shownDay = (page: Page) => picker(page, 'Day').locator(':checked').textContent();

/** What is chosen in the strip and in the list. */
const chosen = (page: Page) =>
  page.locator(':is(.blocks, .entries) [aria-selected=true]').evaluateAll((options) => options.map(({ id }) => id));
const both = (position: number) => [`blocks-${position}`, `entries-${position}`];

async function metresAcross(page: Page, widthPx: number) {
  const bar = page.locator('.scale-bar');
  const [length, unit] = (await bar.innerText()).split(' ');
  return (widthPx / (await bar.boundingBox())!.width) * +length * (unit === 'km' ? 1000 : 1);
}

describeInChromium('the page of a diary', (open) => {
  const week = join(folder, 'week.html');
  const weekRows = (table: string, ...flags: string[]) => rowsOf(['diary', WEEK, '--rows', table, ...flags]);
  let outing: string;
  let legs: Awaited<ReturnType<typeof weekRows>>;
  beforeAll(async () => {
    legs = await weekRows('legs', '--report', week);
    outing = await reportOn('outing', [{ id: 'anna', coordinates: logOf(OUTING) }]);
  });

  test("lists each day's legs at their local times, whatever the reader's zone, and asks for nothing", async () => {
    const { page, requests } = await open(week, { offline: true, timezoneId: 'Asia/Tokyo', locale: 'de-DE' });
    const { id, start_local: firstStart } = legs.at(-1)!;
    const date = firstStart.slice(0, 10);
    await picker(page, 'Mover').selectOption({ label: id });
    const { days } = pageDataOf(week).diary!.movers.find((mover) => mover.id === id)!;
    await page.locator(`#days-${days.findIndex((day) => day.date === date)}`).click();
    const own = legs.filter((leg) => leg.id === id && leg.start_local.startsWith(date));
    const expected = own.map((leg) => `${leg.start_local.slice(11, 16)} – ${leg.end_local.slice(11, 16)}`);
    expect(await page.locator('.of-leg .when').allTextContents()).toEqual(expected);
    expect(await page.locator('.of-leg .name').allTextContents()).toEqual(own.map((leg) => leg.pred_modality));
    expect(await page.locator('.time').allTextContents()).toContain(expected[0].slice(0, 5));
    expect(await page.locator('.pin').allTextContents()).toEqual(expect.arrayContaining(['Home', 'Work']));
    expect(requests).toEqual([]);
  });

  test('its modal split and its shares observed are those of the rows', async () => {
    const [trips, days] = [await weekRows('trips'), await weekRows('days')];
    const { page } = await open(week);
    const id = await picker(page, 'Mover').locator(':checked').textContent();
    const split = await rowsOfTable(page, 'mover');
    const legModes = legs.filter((leg) => leg.id === id).map((leg) => leg.pred_modality);
    const tripModes = trips.filter((trip) => trip.id === id).map((trip) => trip.main_mode ?? 'unobserved');
    expect(split.map(([mode]) => mode).sort()).toEqual([...new Set([...legModes, ...tripModes])].sort());
    for (const [mode, , , count] of split) expect(Number(count)).toBe(tripModes.filter((it) => it === mode).length);
    for (const { mode, distanceM, durationMs } of pageDataOf(week).diary!.totals.modes) {
      const ofMode = legs.filter((leg) => leg.pred_modality === mode);
      expect(distanceM).toBeCloseTo(ofMode.reduce((sum, leg) => sum + leg.distance_m, 0));
      expect(durationMs).toBe(ofMode.reduce((sum, leg) => sum + leg.end - leg.start, 0));
    }
    const shares = days.filter((day) => day.id === id).map((day) => (1e5 * day.observed_s) / (day.end - day.start));
    expect(await page.locator('.share').allTextContents()).toEqual(shares.map((share) => `${share.toFixed()}%`));
  });

  test('the strip, the list and the map follow one another under the mouse', async () => {
    const { page } = await open(outing);
    expect(await listed(page, 'name')).toEqual([
      ...[expect.any(String), 'travel', expect.any(String), 'Gap', expect.any(String)],
      'After the log',
    ]);
    const [strip, block] = [await page.locator('.blocks').boundingBox(), await page.locator('#blocks-3').boundingBox()];
    expect([(24 * (block!.x - strip!.x)) / strip!.width, (24 * block!.width) / strip!.width]).toEqual([
      expect.closeTo(10, 1),
      expect.closeTo(2, 1),
    ]);
    const leg = (await inkOf(page, TRAVEL))!;
    await page.mouse.click(leg.x, leg.y);
    expect(await chosen(page)).toEqual(both(1));
    await page.locator('.pin').nth(2).click();
    expect(await chosen(page)).toEqual(both(4));

    await page.locator('#blocks-3').click();
    expect(await chosen(page)).toEqual(both(3));
    expect((await metresAcross(page, (await inkOf(page, GAP, 'chosen'))!.width)) / 4000).toBeCloseTo(1, 1);
    expect(await page.locator('.time.own').allTextContents()).toEqual(['10:00', '12:00']);
    await page.locator('#entries-2').click();
    expect([await chosen(page), await inkOf(page, GAP, 'chosen')]).toEqual([both(2), null]);
    expect(await page.locator('.pin.chosen').count()).toBe(1);
  });

  test('a gap is dashed, and no part of the travel', async () => {
    const { page } = await open(outing);
    await page.locator('#entries-3').click();
    const { x, y, width } = (await inkOf(page, GAP, 'chosen'))!;
    const dashes = await page.locator('.leaflet-chosen-pane canvas').evaluate(
      (canvas: HTMLCanvasElement, line) => {
        const { left, top } = canvas.getBoundingClientRect();
        const { data } = canvas.getContext('2d')!.getImageData(line.x - left, line.y - top, line.width / 2, 1);
        return data.filter((red, at) => at % 4 === 0 && red < 180 && data[at - 4] >= 180).length;
      },
      { x, y, width },
    );
    expect(dashes).toBeGreaterThan(10);
    expect(await rowsOfTable(page, 'mover')).toEqual([
      ['travel', expect.stringMatching(/^(2\.9\d?|3(\.0\d)?) km$/), '10 min', '1'],
    ]);
  });

  test('works by keyboard alone, and shows where the focus is', async () => {
    const { page } = await open(week);
    const tab = async () => {
      await page.keyboard.press('Tab');
      const focused = page.locator(':focus');
      expect(await focused.evaluate((it) => getComputedStyle(it).outlineStyle)).not.toBe('none');
      return focused.getAttribute('aria-label');
    };
    const dates = await picker(page, 'Day').locator('option').allTextContents();
    expect([await tab(), await tab()]).toEqual(['Mover', 'Days, and how much of each was observed']);
    for (const key of ['Home', 'ArrowRight']) await page.keyboard.press(key);
    expect(await shownDay(page)).toBe(dates[1]);
    expect(await tab()).toBe('Previous day');
    for (const key of ['Enter', 'Enter']) await page.keyboard.press(key);
    expect([await shownDay(page), await tab(), await tab()]).toEqual([dates[0], 'Day', 'Next day']);
    await page.keyboard.press('Space');
    expect([await shownDay(page), await tab()]).toEqual([dates[1], 'The day as a strip']);
    for (const key of ['ArrowRight', 'ArrowRight']) await page.keyboard.press(key);
    expect([await chosen(page), await tab()]).toEqual([both(1), 'The day as a list']);
    await page.keyboard.press('ArrowDown');
    expect(await page.locator(':focus').getAttribute('aria-activedescendant')).toBe('entries-2');
    await page.keyboard.press('Escape');
    expect([await chosen(page), await tab()]).toEqual([[], expect.stringMatching(/^Map/)]);
  });

  test("at a phone's width nothing is cut off, and choosing brings the map into view", async () => {
    const { page } = await open(week, PHONE);
    const cutOff = await page
      .locator(
        'html, .card, .scrolls, .picker, .coverage, .entries, .entry .line, .entry .name, .split td, .split .name',
      )
      .evaluateAll((all) => all.filter((it) => it.scrollWidth > it.clientWidth + 1).map((it) => it.outerHTML));
    expect(cutOff).toEqual([]);
    for (const target of ['#days-2', '#blocks-0', '.entry:last-child']) {
      await page
        .locator(target)
        .evaluate((it) => it.scrollIntoView({ block: it.id.startsWith('entries') ? 'start' : 'end' }));
      await page.locator(target).tap();
      await settled(page);
      const map = (await page.locator('.map').boundingBox())!;
      expect(Math.min(map.y + map.height, 640) - Math.max(map.y, 0)).toBeGreaterThan(0.79 * map.height);
    }
  });

  test('every mover is there with its reason, and ids stay text', async () => {
    const text = '</script><!--<b id=bold>"$&</b>';
    const logs = [
      { id: text, coordinates: northward(1, 0) },
      { id: 'untimed', coordinates: northward(50, 5).map(([x, y]) => [x, y]) },
      { id: '__proto__', coordinates: logOf([['stay', 60]]) },
      { id: `${text}${'long'.repeat(40)}`, coordinates: logOf(OUTING) },
    ];
    const { page } = await open(await reportOn('odd', logs), PHONE);
    expect(await picker(page, 'Mover').locator('option').allTextContents()).toEqual([
      `${text} (too few points)`,
      'untimed (no times)',
      '__proto__ (no travel)',
      logs[3].id,
    ]);
    expect(await page.locator('#mover h2').textContent()).toBe(`Travel of ${logs[3].id}`);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await picker(page, 'Mover').selectOption('1');
    expect(await page.locator('.diary').innerText()).toContain('This mover has no diary: no times.');
    await picker(page, 'Mover').selectOption('2');
    expect(await listed(page, 'when')).toEqual(['00:00 – 01:00', '01:00 – 24:00']);
    await picker(page, 'Mover').selectOption('3');
    expect(await inkOf(page, TRAVEL)).not.toBeNull();
    expect(await page.locator('b').count()).toBe(0);

    const empty = await open(await reportOn('empty', []));
    expect(await empty.page.locator('main').innerText()).toContain('The input has no movers.');
  });

  test.each([
    ['the antimeridian', { lon: 179.99 }, [], 'km'],
    ['a plane', { planar: true }, ['--planar'], 'units'],
  ])('draws a leg across %s to scale', async (name, where, flags, unit) => {
    const steps = OUTING.with(1, ['go', 10, 3000]);
    const { page } = await open(await reportOn(name, [{ id: 1, coordinates: logOf(steps, where) }], ...flags));
    await page.locator('#entries-1').click();
    expect((await metresAcross(page, (await inkOf(page, TRAVEL, 'chosen'))!.width)) / 3000).toBeCloseTo(1, 1);
    expect(await page.locator('#entries-1 .extent').textContent()).toContain(unit);
  });

  test.each([
    [23, '2024-03-30T22:00+01:00', '30 Mar 22:00 UTC+1 – 31 Mar 07:00 UTC+2', 2],
    [25, '2024-10-26T22:00+02:00', '26 Oct 22:00 UTC+2 – 27 Oct 05:00 UTC+1', 4],
  ])('a day of %i hours is drawn to scale', async (hours, start, night, hoursToThree) => {
    const coordinates = logOf(OUTING, { startMs: Date.parse(start) });
    const { page } = await open(await reportOn(`day-of-${hours}`, [{ id: 1, coordinates }]));
    expect(await page.locator('.dates .caption').textContent()).toBe(`Day of ${hours} hours, in Europe/Zurich`);
    expect((await listed(page, 'when'))[0]).toBe(night);
    const left = await page.locator('.hour', { hasText: '03' }).evaluate(({ style }: HTMLElement) => style.left);
    expect((parseFloat(left) * hours) / 100).toBeCloseTo(hoursToThree);
  });

  test('with homes hidden and pseudonyms, it shows neither home nor name', async () => {
    const [report, key] = ['shared.html', 'key'].map((name) => join(folder, name));
    writeFileSync(key, 'a secret that is long enough for a key');
    await weekRows('trips', '--report', report, '--hide-homes', '--pseudonyms', '--key-file', key);
    const { page } = await open(report);
    expect(await listed(page, 'name')).toContain('Hidden');
    const { movers } = pageDataOf(report).diary!;
    expect(movers.flatMap(({ anchors, items }) => [...anchors, ...items.filter(({ role }) => role)])).toEqual([]);
    for (const name of ['week.csv', legs[0].id]) expect(readFileSync(report, 'utf8')).not.toContain(name);
  });

  test('reaches the last of three years, and finds one of many movers', async () => {
    const long = { id: 'long', steps: Array<readonly Step[]>(1096).fill(WORKDAY).flat(), pointsALeg: 400 };
    const others = Array.from({ length: 500 }, (_, at) => ({ id: `van-${at}`, steps: WORKDAY }));
    const { page } = await open(await writeDiaries(join(folder, 'large.html'), [diaryOf([long]), diaryOf(others)]));
    expect(await page.locator('.omissions').innerText()).toMatch(/^The longest legs are thinned/);
    await page.locator('.days').press('End');
    expect(await shownDay(page)).toBe('Fri 14 May 2027');
    const [days, last] = [await page.locator('.days').boundingBox(), await page.locator('#days-1095').boundingBox()];
    expect(last!.x).toBeLessThan(days!.x + days!.width);
    await page.getByRole('searchbox').fill('N-499');
    expect(await page.locator('#mover h2').textContent()).toBe('Modal split of van-499');
    expect((await rowsOfTable(page, 'everyone'))[2]).toEqual(['bus', '9,576 km', '665 h', '1,596']);
  });
});
