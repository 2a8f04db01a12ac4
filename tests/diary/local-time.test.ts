import { expect, test } from '@jest/globals';
import { cells, diaryOf, Log, total, WORK, type Row } from './log.js';

const HOUR_S = 3600;
const [TOKYO, LOS_ANGELES, NEW_YORK, BERLIN] = [
  { x: 139.7, y: 35.7 },
  { x: -118.2, y: 34.05 },
  { x: -74, y: 40.7 },
  { x: 13.4, y: 52.5 },
];

/** The date, the hours from its start to its end, and the hours that are accounted for. */
const hoursOf = (days: Row[]) =>
  days.map((it) => [it.date, (it.end - it.start) / 1000 / HOUR_S, (it.observed_s + it.gap_s) / HOUR_S]);

test('times are those at the position, unless a zone is named', async () => {
  const logs = [TOKYO, NEW_YORK, { x: 85.3, y: 27.7 }].map((it, id) =>
    new Log('2024-01-10T02:00Z', it).stay(30).of(id),
  );
  const local = await diaryOf(logs);
  expect(cells(local.stays, 'start_local').flat()).toEqual([
    '2024-01-10T11:00:00+09:00',
    '2024-01-09T21:00:00-05:00',
    '2024-01-10T07:45:00+05:45',
  ]);
  expect(cells(local.days, 'date').flat()).toEqual(['2024-01-10', '2024-01-09', '2024-01-10']);
  const named = await diaryOf(logs, { localZone: 'America/St_Johns' });
  expect(new Set(cells(named.stays, 'start_local').flat())).toEqual(new Set(['2024-01-09T22:30:00-03:30']));
});

test('a leg is cut at midnight, and its trip counts on the day that it starts', async () => {
  const log = new Log('2024-05-13T23:01:05+02:00').stay(55).go(WORK, 10).stay(30);
  const { days } = await diaryOf([log.of('ann')]);
  expect(cells(days, 'date', 'trips', 'travel_s', 'distance_m')).toEqual([
    ['2024-05-13', 1, 235, expect.closeTo(2350, 0)],
    ['2024-05-14', 0, 365, expect.closeTo(3650, 0)],
  ]);
  expect(total(days, 'points')).toBe(log.coordinates.length);
});

test.each([
  ['Berlin', BERLIN, '2024-03-30T00:00+01:00', '2024-03-31', 23],
  ['Berlin', BERLIN, '2024-10-26T00:00+02:00', '2024-10-27', 25],
  ['Santiago, which skips midnight', { x: -70.65, y: -33.45 }, '2024-09-07T00:00-04:00', '2024-09-08', 23],
  ['Santiago, which goes back at midnight', { x: -70.65, y: -33.45 }, '2024-04-05T00:00-03:00', '2024-04-06', 25],
  ['Havana, which has midnight twice', { x: -82.37, y: 23.11 }, '2024-11-02T00:00-04:00', '2024-11-03', 25],
])('in %s, the day on which clocks change has its true length', async (_, place, start, date, hours) => {
  const { days } = await diaryOf([new Log(start, place).stay(60 * (48 + hours)).of('ann')]);
  expect(hoursOf(days)).toEqual([
    [start.slice(0, 10), 24, 24],
    [date, hours, hours],
    [expect.any(String), 24, 24],
  ]);
});

test('a flight west lengthens its day, and a flight east shortens one', async () => {
  const log = new Log('2024-05-13T00:00+02:00').stayUntil('2024-05-13T19:00+02:00').reappear(NEW_YORK, 480);
  log.stayUntil('2024-05-14T18:00-04:00').reappear(BERLIN, 480).stayUntil('2024-05-16T00:00+02:00');
  const { days, gaps } = await diaryOf([log.of('ann')]);
  expect(cells(gaps, 'start_local', 'end_local', 'duration_s')[0]).toEqual([
    '2024-05-13T19:00:00+02:00',
    '2024-05-13T21:00:00-04:00',
    8 * HOUR_S,
  ]);
  expect(hoursOf(days)).toEqual([
    ['2024-05-13', 30, 30],
    ['2024-05-14', 24, 24],
    ['2024-05-15', 18, 18],
  ]);
});

test('across the date line no hour is lost or counted twice', async () => {
  const log = new Log('2024-05-13T00:00+09:00', TOKYO).stayUntil('2024-05-13T20:00+09:00').reappear(LOS_ANGELES, 600);
  log.stayUntil('2024-05-14T23:00-07:00').reappear(TOKYO, 720).stayUntil('2024-05-17T00:00+09:00');
  expect(hoursOf((await diaryOf([log.of('ann')])).days)).toEqual([
    ['2024-05-13', 40, 40],
    ['2024-05-14', 24, 24],
    // The 15th passes in the air, and has no row.
    ['2024-05-16', 21, 21],
  ]);
});

test('days that lie wholly in a gap have no row', async () => {
  const log = new Log('2024-05-13T12:00+02:00').stay(60).reappear(WORK, 3 * 1440);
  expect(cells((await diaryOf([log.stay(60).of('ann')])).days, 'date').flat()).toEqual(['2024-05-13', '2024-05-16']);
});

test('times that count from 0 fall around the start of 1970', async () => {
  const log = new Log('1970-01-01T00:00Z', NEW_YORK).stay(30).go(WORK, 10).stay(30);
  const { trips, days } = await diaryOf([log.of('ann')]);
  expect(trips).toMatchObject([{ start: 1_800_000, duration_s: 600, start_local: '1969-12-31T19:30:00-05:00' }]);
  expect(cells(days, 'date', 'observed_s')).toEqual([['1969-12-31', 4200]]);
});
