import { describe, expect, test } from '@jest/globals';
import { diarist } from '../../lib/diary/diarist.js';
import { MOVER_TABLES } from '../../lib/diary/diary.js';
import { Plane } from '../../lib/diary/position.js';
import { pickTable } from '../../lib/diary/rows.js';
import { loadModel } from '../../lib/model/store.js';
import { recordsOf, tracesOf } from '../../lib/records.js';
import { BERLIN, cells, commuter, diaryOf, HOME, Log, SHOP, total, WORK } from './log.js';

const START = '2024-05-13T07:00+02:00';
const at = (time: string) => Date.parse(`2024-05-13T${time}+02:00`);
const near = (metres: number) => expect.closeTo(metres, -2);
/** To work with a wait of eight minutes on the way, and after two hours to a shop, unseen. */
const morning = () =>
  new Log(START).stay(60).go([3000, 0], 5).stay(8).go(WORK, 5).stay(120).reappear(SHOP, 20).stay(30);

describe('a morning', () => {
  test('has stays, of which the wait is no activity and lies in its trip', async () => {
    const { stays } = await diaryOf([morning().of('ann')]);
    expect(cells(stays, 'id', 'stay', 'start', 'end', 'duration_s', 'activity', 'location', 'trip')).toEqual([
      ['ann', 0, at('07:00'), at('08:00'), 3600, true, 1, null],
      ['ann', 1, at('08:05'), at('08:13'), 480, false, 3, 0],
      ['ann', 2, at('08:18'), at('10:18'), 7200, true, 0, null],
      ['ann', 3, at('10:38'), at('11:08'), 1800, true, 2, null],
    ]);
    expect(stays[0]).toMatchObject({ lon: 13.4, lat: 52.5, points: 13, start_local: '2024-05-13T07:00:00+02:00' });
  });

  test('has two trips, of which one is only a gap', async () => {
    const { trips, legs, gaps } = await diaryOf([morning().of('ann')]);
    expect(cells(trips, 'trip', 'start', 'end', 'distance_m', 'legs', 'wait_s', 'gap_s')).toEqual([
      [0, at('08:00'), at('08:18'), near(6000), 2, 480, 0],
      [1, at('10:18'), at('10:38'), 0, 0, 0, 1200],
    ]);
    expect(cells(trips, 'origin_stay', 'destination_stay', 'origin_location', 'destination_location')).toEqual([
      [0, 2, 1, 0],
      [2, 3, 0, 2],
    ]);
    expect(trips[0]).toMatchObject({ origin_lon: 13.4, origin_lat: 52.5, destination_lon: expect.closeTo(13.488, 3) });
    expect(cells(legs, 'trip', 'leg', 'duration_s', 'distance_m', 'pred_modality', 'confidence')).toEqual([
      [0, 0, 300, near(3000), null, null],
      [0, 1, 300, near(3000), null, null],
    ]);
    expect(cells(gaps, 'trip', 'duration_s', 'straight_m')).toEqual([[1, 1200, near(4243)]]);
  });

  test('is one day, whose gap is not observed', async () => {
    const { days, movers } = await diaryOf([morning().of('ann')]);
    expect(days).toMatchObject([
      { date: '2024-05-13', trips: 2, distance_m: near(6000), travel_s: 600, still_s: 13_080, gap_s: 1200 },
    ]);
    expect(days[0]).toMatchObject({ observed_s: 13_680, points: morning().coordinates.length, start: at('00:00') });
    expect(movers).toMatchObject([{ stays: 4, trips: 2, dropped: 0, na_reason: null }]);
  });

  test('gets modes from a model, but for the trip that nobody saw', async () => {
    const model = await loadModel();
    const { trips, legs, days } = await diaryOf([morning().of('ann')], { model });
    expect(model.classes).toContain(legs[0].pred_modality);
    expect(cells(trips, 'main_mode')).toEqual([[legs[0].pred_modality], [null]]);
    expect(days[0]).toMatchObject({ [`${legs[0].pred_modality}_m`]: near(6000), walk_m: 0, walk_s: 0 });
    const unsure = await diaryOf([morning().of('ann')], { model, minConfidence: 1 });
    expect(unsure.days[0]).toMatchObject({ unknown_m: near(6000), unknown_s: 600 });
  });

  test('has a line or a point in each row that has a place', async () => {
    const { trips, legs, gaps, days, stays, locations, movers } = await diaryOf([morning().of('ann')], {
      coordinates: MOVER_TABLES,
    });
    const lengths = [trips, legs, gaps, days, stays, locations].map((rows) => rows.map((it) => it.coordinates.length));
    expect(lengths).toEqual([[62, 2], [31, 31], [2], [62], [1, 1, 1, 1], [1, 1, 1, 1]]);
    expect(movers[0]).not.toHaveProperty('coordinates');
  });

  test('fills only the tables that are asked for', async () => {
    expect(await diaryOf([morning().of('ann')], { tables: ['gaps'] })).toMatchObject({ gaps: [{}], trips: [] });
  });
});

test('a mover with no trip has a row and a line in the summary that say why', async () => {
  const { movers, trips, counts } = await diaryOf([
    { id: 'nothing', coordinates: [] },
    new Log(START).of('one fix'),
    { id: 'untimed', coordinates: morning().coordinates.map(([x, y]) => [x, y]) },
    new Log(START, { x: 0, y: 0 }).stay(60).of('at 0,0'),
    new Log(START).stay(60).of('on a table'),
    new Log(START).stay(60).reappear(WORK, 600).stay(60).of('switched off'),
  ]);
  const reasons = ['no points', 'too few points', 'no times', 'no valid points', 'no travel'];
  reasons.push('no travel seen, only gaps');
  expect([trips, movers.map((it) => it.na_reason)]).toEqual([[], reasons]);
  for (const reason of reasons) expect(counts[`movers with no trip: ${reason} (see --rows movers)`]).toBe(1);
});

test('a diary of nobody has the columns of any other', async () => {
  const [empty, full] = [await diaryOf([]), await diaryOf([morning().of('ann')])];
  for (const name of MOVER_TABLES) {
    expect(empty.diary[name].columns.map((it) => it.name)).toEqual(Object.keys(full[name][0]));
  }
});

test("the input's columns follow ours, and step aside from our names", async () => {
  const { diary, trips } = await diaryOf([morning().of(7, { van: 'red', Trip: 'x', distance_km: 0.5 })]);
  expect(trips[0]).toMatchObject({ id: 7, trip: 0, van: 'red', input_Trip: 'x', input_distance_km: 0.5 });
  expect(trips[0]).not.toHaveProperty('distance_km');
  const rounded = await pickTable({ name: 'trips', rounded: true, coordinates: false }).apply(diary);
  expect(recordsOf(rounded)[0]).toMatchObject({ distance_km: 6, duration_min: 18, input_distance_km: 0.5 });
});

describe('locations', () => {
  test('a week shows a home and a workplace', async () => {
    const { locations, stays } = await diaryOf([commuter(5).of('ann')]);
    expect(cells(locations, 'location', 'visits', 'dwell_s', 'role')).toEqual([
      [0, 6, 5 * 850 * 60, 'home'],
      [1, 5, 5 * 530 * 60, 'work'],
      [2, 5, 5 * 30 * 60, null],
    ]);
    expect(stays.slice(0, 4).map(({ role }) => role)).toEqual(['home', 'work', null, 'home']);
  });

  test('two days show neither', async () => {
    expect(cells((await diaryOf([commuter(2).of('ann')])).locations, 'role').flat()).toEqual([null, null, null]);
  });

  test('nights that are split evenly show no home', async () => {
    const log = new Log('2024-05-13T00:00+02:00').stay(70 * 60).go(WORK, 10);
    const { locations } = await diaryOf([log.stay(70 * 60).of('ann')]);
    expect(cells(locations, 'role').flat()).toEqual([null, null]);
  });

  test('nights are those of the local clock', async () => {
    const { locations } = await diaryOf([commuter(5).of('ann')], { localZone: '-08:00' });
    expect(cells(locations, 'role').flat()).toEqual(['work', 'home', null]);
  });

  test('stays on both sides of the antimeridian are one location', async () => {
    const taveuni = { x: 180, y: -16.8 };
    const log = new Log(START, taveuni).go([-30, 0], 1).stay(60).go(SHOP, 10).stay(20).go([30, 0], 10).stay(60);
    const { locations, trips } = await diaryOf([log.of('ann')]);
    expect(cells(locations, 'visits').flat()).toEqual([2, 1]);
    expect(new Plane(taveuni, false).distanceM(locations[0].lon, locations[0].lat)).toBeLessThan(10);
    expect(total(trips, 'distance_m')).toEqual(near(8485));
  });

  test('their radius is an option', async () => {
    const log = new Log(START).stay(60).go(WORK, 10).stay(20).go([200, 0], 10).stay(30).of('ann');
    expect((await diaryOf([log])).locations).toHaveLength(3);
    expect((await diaryOf([log], { locationRadiusM: 300 })).locations).toHaveLength(2);
  });
});

test('planar positions are metres, and their days are those of UTC', async () => {
  const log = new Log(START, { x: 500_000, y: 5_800_000 }, true).stay(30).go(WORK, 10).stay(30).go(HOME, 10);
  const { locations, days, diary } = await diaryOf(tracesOf([log.of('robot')], { planar: true }));
  expect(cells(locations, 'lon', 'lat')).toEqual([
    [500_000, 5_800_000],
    [506_000, 5_800_000],
  ]);
  expect([diary.planar, days]).toMatchObject([true, [{ zone: 'UTC', distance_m: 12_000 }]]);
  expect((await diaryOf([new Log(START, BERLIN).of('ann')])).diary.planar).toBe(false);
});

test.each([
  [{ tables: ['trip'] }, 'no table "trip"'],
  [{ locationRadiusM: 0 }, '--location-radius-m is 0'],
  [{ localZone: 'Mars/Olympus' }, '--local-zone "Mars/Olympus" is unknown'],
  [{ hideRadiusM: 500 }, 'Add --hide-homes'],
  [{ pseudonyms: true }, 'needs a secret key'],
  [{ hideHomes: true, key: 'short' }, 'The key has 5 characters'],
])('the options %j are refused', (options, message) => {
  expect(() => diarist(options as object)).toThrow(message);
});
