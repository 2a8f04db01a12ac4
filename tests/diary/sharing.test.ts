import { describe, expect, test } from '@jest/globals';
import { counted } from '../../lib/counted.js';
import { MOVER_TABLES } from '../../lib/diary/diary.js';
import { Plane, type Position } from '../../lib/diary/position.js';
import { circleAround } from '../../lib/diary/circles.js';
import type { TraceRecord } from '../../lib/records.js';
import { expectToAddUp, nearestM, positionsIn } from './invariants.js';
import { BERLIN, cells, commuter, diaryOf, HOME, KEY, Log, SHOP, total, WORK, type Spot } from './log.js';

const START = '2024-05-13T18:00+02:00';
const placeAt = (spot: Spot) => new Plane(BERLIN, false).at(...spot);
const circleAt = (place: Position, key = KEY, radiusM = 400) => circleAround(place, false, { key, radiusM });
const offsetOf = (place: Position, circle: Plane) => [circle.eastM(place.x), circle.northM(place.y)];

async function hiding(record: TraceRecord, options: object = {}) {
  const diary = await diaryOf([record], { hideHomes: true, key: KEY, coordinates: MOVER_TABLES, ...options });
  return { ...diary, positions: positionsIn(MOVER_TABLES.flatMap((name) => diary[name])) };
}

describe('hiding homes', () => {
  test('removes all that lies in the circles, and nothing else', async () => {
    const shown = await hiding(commuter(5).of('ann', { address: '1 Main St' }));
    for (const spot of [HOME, WORK]) {
      const distanceM = nearestM(circleAt(placeAt(spot)).origin, shown.positions);
      // Fixes are up to 100 m apart.
      expect([distanceM > 400, distanceM < 500]).toEqual([true, true]);
    }
    expect(cells(shown.locations, 'visits', 'role')).toEqual([[5, null]]);
    expect(shown.trips).toHaveLength(15);
    expect(shown.trips[1]).toMatchObject({ origin_stay: null, origin_location: null, destination_location: 0 });
    expect(shown.trips[0]).not.toHaveProperty('address');
    expectToAddUp(shown, []);
  });

  test('says what it removed', async () => {
    const [whole, { counts, legs }] = [await diaryOf([commuter(5).of('ann')]), await hiding(commuter(5).of('ann'))];
    const km = (total(whole.legs, 'distance_m') - total(legs, 'distance_m')) / 1000;
    expect(Object.entries(counts).map(([name, count]) => counted(count, name))).toEqual(
      expect.arrayContaining([
        '2 places hidden: a likely home or workplace',
        '11 stays removed there',
        `${+km.toFixed(1)} km of travel removed there`,
      ]),
    );
  });

  test('with no clear home, hides the nights and both ends of the log', async () => {
    const log = new Log(START).go(WORK, 10).stay(720).go(SHOP, 10).stay(20).go([0, 6000], 10);
    const { positions, stays, counts } = await hiding(log.of('ann'));
    for (const spot of [HOME, WORK, [0, 6000] as const]) {
      expect(nearestM(circleAt(placeAt(spot)).origin, positions)).toBeGreaterThan(400);
    }
    expect(cells(stays, 'duration_s')).toEqual([[1200]]);
    expect(Object.keys(counts)).toContainEqual(expect.stringContaining('movers with no clear home'));
  });

  test('hides the doors of a mover whose device is off indoors, and so has no stay there', async () => {
    const log = new Log('2024-05-13T16:50+02:00').reappear(SHOP, 10);
    for (let day = 0; day < 4; day++) {
      log.stay(50).go(HOME, 10).reappear([1500, 0], 840).go(WORK, 10).reappear([5000, 1000], 520).go(SHOP, 10);
    }
    const whole = await diaryOf([log.of('ann')]);
    expect(cells(whole.locations, 'role')).toEqual([[null]]);
    const { positions } = await hiding(log.of('ann'));
    expect(positions.length).toBeGreaterThan(100);
    for (const spot of [HOME, WORK]) expect(nearestM(placeAt(spot), positions)).toBeGreaterThan(200);
  });

  test('hides a gap that holds a lone fix at home', async () => {
    const log = commuter(5).go(SHOP, 10).stay(30).reappear(HOME, 90).reappear([0, 5000], 90).stay(30);
    const whole = await diaryOf([log.of('ann')], { coordinates: ['gaps'] });
    expect(nearestM(BERLIN, positionsIn(whole.gaps))).toBe(0);
    expect((await hiding(log.of('ann'))).gaps).toEqual([]);
  });

  test('cuts a trip that passes a home, and counts the time', async () => {
    const log = commuter(5).go([-3000, 0], 5).stay(20).go([3000, 0], 10).stay(20);
    const shown = await hiding(log.of('ann'));
    expect(shown.trips.at(-1)).toMatchObject({ legs: 2, duration_s: 600 });
    expect(shown.trips.at(-1)!.hidden_s).toBeGreaterThanOrEqual(70);
    expectToAddUp(shown, []);
  });

  test('hides a location in a circle whose stays lie just outside it', async () => {
    const { origin } = circleAt(BERLIN);
    const home = new Plane(BERLIN, false);
    const log = commuter(5);
    for (const northM of [-60, 60]) {
      log.go([home.eastM(origin.x) + 398, home.northM(origin.y) + northM], 1).stay(20);
      log.go(SHOP, 10).stay(20).go(HOME, 10).stay(20);
    }
    expect(nearestM(origin, (await hiding(log.of('ann'))).positions)).toBeGreaterThan(400);
  });

  test('gives the reason where no trip is left, and makes no days of a long gap', async () => {
    const log = new Log(START).stay(60).go([150, 0], 3).go(HOME, 3).stay(60).reappear(WORK, 14_400).stay(30);
    const { movers, days, positions, counts } = await hiding(log.of('ann'));
    expect([movers[0].na_reason, days.length, positions]).toEqual(['all travel hidden', 2, []]);
    expect(counts['trips removed whole']).toBe(1);
  });

  test('gives the same rows for one key, and others for another key or none', async () => {
    const legsWith = async (key?: string) => (await hiding(commuter(3).of('ann'), { key })).legs;
    expect(await legsWith(KEY)).toEqual(await legsWith(KEY));
    expect(await legsWith(`${KEY}!`)).not.toEqual(await legsWith(KEY));
    expect((await hiding(commuter(3).of('ann'), { key: undefined })).stays).toHaveLength(3);
  });
});

describe('a circle', () => {
  const places = Array.from({ length: 200 }, (_, at) => placeAt([2137 * at, 911 * (at % 7)]));

  test('is offset by up to half its radius, in a way that differs from place to place', () => {
    const offsets = places.map((place) => offsetOf(place, circleAt(place)));
    const lengths = offsets.map((offset) => Math.hypot(...offset)).sort((a, b) => a - b);
    expect(lengths[199]).toBeLessThan(200.1);
    expect(lengths[100]).toBeGreaterThan(100);
    for (const axis of [0, 1]) expect(Math.abs(offsets.reduce((sum, it) => sum + it[axis], 0) / 200)).toBeLessThan(25);
  });

  test('hardly moves when a later export finds the home 10 m away', () => {
    for (const place of places) {
      const { x, y } = circleAt(new Plane(place, false).at(6, 8)).origin;
      expect(circleAt(place).distanceM(x, y)).toBeLessThan(20);
    }
  });

  test('of another radius is not offset along the same line, which would point at the door', () => {
    const aligned = places.filter((place) => {
      const [small, large] = [400, 800].map((radiusM) => offsetOf(place, circleAt(place, KEY, radiusM)));
      return Math.abs(Math.atan2(small[1], small[0]) - Math.atan2(large[1], large[0])) < 0.1;
    });
    expect(aligned.length).toBeLessThan(20);
  });
});

test('pseudonyms follow from the key and the id, and nothing else names a mover', async () => {
  const logs = ['ann@example.org', 'bob'].map((id) => commuter(1).of(id, { owner: 'Ann Smith' }));
  const [first, again, other] = await Promise.all([
    diaryOf(logs, { pseudonyms: true, key: KEY }),
    diaryOf(logs.toReversed(), { pseudonyms: true, key: KEY }),
    diaryOf(logs, { pseudonyms: true, key: `${KEY}!` }),
  ]);
  const ids = first.movers.map(({ id }) => id);
  expect(ids).toEqual([expect.stringMatching(/^[\da-f]{20}$/), expect.stringMatching(/^[\da-f]{20}$/)]);
  expect(again.movers.map(({ id }) => id)).toEqual(ids.toReversed());
  expect(new Set([...ids, ...other.movers.map(({ id }) => id)]).size).toBe(4);
  expect(JSON.stringify([MOVER_TABLES.map((name) => first[name]), first.counts])).not.toMatch(/ann@|bob|Smith|long en/);
});
