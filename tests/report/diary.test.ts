import { expect, test } from '@jest/globals';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { collect, datasetOf } from '../../lib/pipeline/dataset.js';
import type { Day } from '../../lib/report/diary-data.js';
import { MoverSample } from '../../lib/report/diary-sample.js';
import { sketchDiaries } from '../../lib/report/diary-sketch.js';
import { hoursOf, spanText } from '../../lib/report/page/diary/clock.js';
import { describe, entriesOf } from '../../lib/report/page/diary/entries.js';
import { unitsOf } from '../../lib/report/page/format.js';
import { decodePaths } from '../../lib/report/path-codec.js';
import { scratchFolder } from '../support/cli.js';
import { diaryOf, WORKDAY, writeDiaries, type Plan, type Step } from '../support/diary-tables.js';
import { pageDataOf } from '../support/report.js';

const report = join(scratchFolder(), 'diary.html');
const workdays = (count: number) => Array<readonly Step[]>(count).fill(WORKDAY).flat();

async function sketchesOf(plans: Plan[]) {
  const [{ sketches }] = await collect(datasetOf([diaryOf(plans)]).map(sketchDiaries({ modes: true })));
  return sketches;
}

async function daysOf(steps: Step[]) {
  const [{ mover, path }] = await sketchesOf([{ id: 'anna', steps }]);
  const days = mover.days.map((day) => entriesOf(mover, decodePaths(path)[0], day, unitsOf(false)).map(describe));
  return { days, totals: mover.totals };
}

test('the split counts legs for distance and time, and main modes for trips', async () => {
  const plans = [
    { id: 'anna', steps: WORKDAY },
    { id: 'empty', steps: [], reason: 'no times' },
    { id: 'ben', steps: workdays(2) },
  ];
  const { diary } = pageDataOf(await writeDiaries(report, [diaryOf(plans)]));
  expect(diary.movers.map(({ id, items, days }) => [id, items.length, days.length])).toEqual([
    ['anna', 9, 1],
    ['empty', 0, 0],
    ['ben', 18, 2],
  ]);
  expect(diary.reasons).toEqual([['no times', 1]]);
  expect(diary.totals).toMatchObject({ days: 3, travelS: 3 * 70 * 60, stillS: 3 * 1370 * 60 });
  expect(diary.totals.modes.slice(0, 2)).toEqual([
    { mode: 'walk', distanceM: 2400, durationMs: 30 * 60_000, trips: 0 },
    { mode: 'bus', distanceM: 18_000, durationMs: 75 * 60_000, trips: 3 },
  ]);
});

test('what spans midnight is on each of its days, and days wholly in a gap count as gap', async () => {
  const { days, totals } = await daysOf([
    ['home', 1430],
    ['car', 20, 5000],
    ['gap', 2880, 3000],
    ['stay', 50],
  ]);
  expect(days).toEqual([
    ['Home, 00:00 – 23:50, 23 h 50 min, stay', 'car, 23:50 – 15 May 00:10, 5 km · 20 min, trip 1 · 90% sure'],
    [
      'car, 14 May 23:50 – 15 May 00:10, 5 km · 20 min, trip 1 · 90% sure',
      'Gap, 00:10 – 17 May 00:10, 48 h 0 min, no fixes, 3 km apart',
    ],
    [
      'Gap, 15 May 00:10 – 17 May 00:10, 48 h 0 min, no fixes, 3 km apart',
      'Location 3, 00:10 – 01:00, 50 min, stay',
      'After the log, 01:00 – 24:00, 23 h 0 min',
    ],
  ]);
  expect(totals.gapS).toBe(48 * 3600);
});

test('hidden time is told from time outside the log', async () => {
  const { days } = await daysOf([
    ['hidden', 480],
    ['walk', 10, 800],
    ['hidden', 50],
  ]);
  expect(days[0].map((text) => text.split(', ').slice(0, 2).join(' '))).toEqual([
    'Hidden 00:00 – 08:00',
    'walk 08:00 – 08:10',
    'Hidden 08:10 – 09:00',
    'After the log 09:00 – 24:00',
  ]);
});

test('idle time is never called hidden, unless the tables cannot tell them apart', async () => {
  const steps: Step[] = [
    ['idle', 3],
    ['walk', 10, 800],
  ];
  const namesOf = async (all: Step[]) => (await daysOf(all)).days[0].map((text) => text.split(', ')[0]);
  expect(await namesOf(steps)).toEqual(['Idle', 'walk', 'After the log']);
  expect(await namesOf([...steps, ['hidden', 50]])).toEqual(['Hidden or idle', 'walk', 'Hidden', 'After the log']);
});

test('where the clocks change, an hour is missing or comes twice, and times carry their offsets', () => {
  const dayOf = (from: string, to: string, zone = 'Europe/Zurich') =>
    ({ date: from.slice(0, 10), zone, start: Date.parse(from), end: Date.parse(to) }) as Day;
  const spring = dayOf('2024-03-31T00:00+01:00', '2024-04-01T00:00+02:00');
  const autumn = dayOf('2024-10-27T00:00+02:00', '2024-10-28T00:00+01:00');
  const hours = (day: Day) => hoursOf(day).map(({ hour }) => hour);
  expect([hours(spring).length, hours(spring).slice(0, 4)]).toEqual([23, [0, 1, 3, 4]]);
  expect([hours(autumn).length, hours(autumn).slice(0, 5)]).toEqual([25, [0, 1, 2, 2, 3]]);
  const start = Date.parse('2024-10-27T02:50+02:00');
  expect(spanText({ start, end: start + 1_200_000, offsetsMin: [120, 60] }, autumn)).toBe('02:50 UTC+2 – 02:10 UTC+1');
  const west = dayOf('2024-10-26T00:00-02:30', '2024-10-27T00:00-02:30', 'America/St_Johns');
  expect(spanText({ start, end: start + 60_000, offsetsMin: [-150, -210] }, west)).toBe('22:20 – 21:21 UTC−3:30');
});

test('thinning takes the longest legs first, and keeps both ends of each', async () => {
  const sample = new MoverSample({ points: 500, legs: 1000, shortTracePoints: 4 });
  const plans = [1000, 20].map((pointsALeg) => ({ id: String(pointsALeg), steps: WORKDAY, pointsALeg }));
  for (const sketch of await sketchesOf(plans)) sample.add(sketch);
  const [dense, sparse] = sample.sketches;
  expect([dense, sparse].map(({ mover }) => mover.items[1].points)).toEqual([62, 20]);
  const [{ y }] = decodePaths(dense.path);
  expect([y[1], y[62]]).toEqual([0, expect.closeTo(800 / 110_574, 6)]);
  expect(sample.omissions()[0]).toBe('The longest legs are thinned for the map, which holds 338 of 4,090 points.');
});

test('of movers that each fill a page, one is always left', async () => {
  const sketches = await sketchesOf(Array.from({ length: 40 }, (_, id) => ({ id: String(id), steps: WORKDAY })));
  const sample = new MoverSample({ points: 500, legs: 30, shortTracePoints: 4 });
  for (const sketch of sketches) {
    sample.add(sketch);
    expect(sample.sketches).toHaveLength(1);
  }
});

test('thousands of movers make a page of bounded size, whose totals count them all', async () => {
  const batches = Array.from({ length: 50 }, (_, batch) =>
    diaryOf(Array.from({ length: 100 }, (_, at) => ({ id: `${batch}-${at}`, steps: WORKDAY }))),
  );
  const { diary, omissions } = pageDataOf(await writeDiaries(report, batches));
  expect(omissions[0]).toMatch(/^The page holds a random 2,\d{3} of the 5,000 movers\.$/);
  expect([diary.moverCount, diary.totals.days, diary.totals.modes[0].distanceM]).toEqual([5000, 5000, 5000 * 800]);
  expect(statSync(report).size).toBeLessThan(10e6);
});

test('a log too long for a page keeps its latest days, and says so', async () => {
  const steps = workdays(4600);
  const { diary, omissions } = pageDataOf(await writeDiaries(report, [diaryOf([{ id: 'a', steps, pointsALeg: 2 }])]));
  const [{ days, items, totals }] = diary.movers;
  expect([days.length, totals.days, items[0].start]).toEqual([4500, 4600, days[0].start]);
  expect(omissions[0]).toContain('their earliest days, 100 in all');
});

test('an anonymous page names neither the input nor the model', async () => {
  const textOf = async (anonymous: boolean) =>
    readFileSync(await writeDiaries(report, [diaryOf([{ id: 'x', steps: WORKDAY }])], { anonymous }), 'utf8');
  expect(await textOf(false)).toContain('anna-phone.csv · model anna-model');
  expect(await textOf(true)).not.toContain('anna-');
});
