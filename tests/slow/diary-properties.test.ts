import { beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { MOVER_TABLES } from '../../lib/diary/diary.js';
import type { Model } from '../../lib/model/model.js';
import { loadModel } from '../../lib/model/store.js';
import { tracesOf } from '../../lib/records.js';
import { simulateLogs } from '../../lib/simulate/logs.js';
import { expectToAddUp, nearestM, positionsIn } from '../diary/invariants.js';
import { diaryOf, KEY, Log } from '../diary/log.js';
import { cutsOf, travelOf } from '../diary/splitting.js';

let model: Model;
beforeAll(async () => void (model = await loadModel()));

describe.each([
  { seed: 1, intervalS: 1, days: 1 },
  { seed: 2, intervalS: 5, days: 2 },
  { seed: 3, intervalS: 30, days: 7 },
  { seed: 4, intervalS: 120, days: 7 },
  { seed: 5, intervalS: 600, days: 7 },
])('faulty logs with a fix every $intervalS s', (options) => {
  const logs = () => simulateLogs({ ...options, movers: 3 });

  test('add up, and no rows overlap', async () => {
    for (const { batch } of logs()) expectToAddUp(await diaryOf(batch, { model }), model.classes);
  });

  test('add up with their homes hidden, and show nothing near the true home', async () => {
    for (const { batch, truth } of logs()) {
      const shown = await diaryOf(batch, { model, hideHomes: true, key: KEY, coordinates: MOVER_TABLES });
      expectToAddUp(shown, model.classes);
      const positions = positionsIn(MOVER_TABLES.flatMap((name) => shown[name]));
      expect(nearestM({ x: truth.home.lon, y: truth.home.lat }, positions)).toBeGreaterThan(150);
    }
  });

  // At ten minutes, too few fixes may be left of the activity to tell a fault by, so the trips beside it may differ.
  test('keep their trips and legs when they are cut inside an activity', async () => {
    let tried = 0;
    for (const { batch } of logs()) {
      const whole = await diaryOf(batch, { model });
      for (const { stay, parts } of cutsOf(batch, whole.stays, options.seed, 3)) {
        const diaries = [await diaryOf(parts[0], { model }), await diaryOf(parts[1], { model })];
        const exempt = options.intervalS < 600 ? undefined : stay;
        expect(travelOf(diaries, exempt)).toEqual(travelOf([whole], exempt));
        tried++;
      }
    }
    expect(tried).toBeGreaterThan(5);
  });
});

test('cutting a log with no faults inside an activity changes no trip or leg', async () => {
  const metres = fc.integer({ min: -4000, max: 4000 });
  const outing = fc.record({
    to: fc.tuple(metres, metres),
    minutes: fc.integer({ min: 5, max: 40 }),
    seen: fc.boolean(),
    stayMinutes: fc.constantFrom(0, 5, 10, 30, 45, 300),
  });
  const property = fc.asyncProperty(
    fc.array(outing, { minLength: 2, maxLength: 6 }),
    fc.nat(),
    async (outings, seed) => {
      const log = new Log('2024-05-13T20:00Z').stay(30);
      for (const { to, minutes, seen, stayMinutes } of outings)
        log[seen ? 'go' : 'reappear'](to, minutes).stay(stayMinutes);
      const batch = tracesOf([log.of('ann')]);
      const whole = await diaryOf(batch, { model });
      expectToAddUp(whole, model.classes);
      for (const { parts } of cutsOf(batch, whole.stays, seed, 2)) {
        const diaries = [await diaryOf(parts[0], { model }), await diaryOf(parts[1], { model })];
        expect(travelOf(diaries)).toEqual(travelOf([whole]));
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('simulated weeks show the true homes and workplaces, or none, and hide them either way', async () => {
  const found = { home: 0, work: 0 };
  for (const { batch, truth } of simulateLogs({ movers: 10, days: 7, intervalS: 60, seed: 6 })) {
    const { locations } = await diaryOf(batch);
    const { legs, stays } = await diaryOf(batch, { hideHomes: true, key: KEY, coordinates: ['legs'] });
    for (const role of ['home', 'work'] as const) {
      const place = truth[role] && { x: truth[role].lon, y: truth[role].lat };
      for (const position of positionsIn(locations.filter((it) => it.role === role))) {
        expect(place ? nearestM(place, [position]) : Infinity).toBeLessThan(100);
        found[role]++;
      }
      if (place) expect(nearestM(place, positionsIn([...legs, ...stays]))).toBeGreaterThan(150);
    }
  }
  // One device is silent indoors and slow to find itself again, so its nights are gaps.
  expect(found.home).toBeGreaterThanOrEqual(9);
  expect(found.work).toBeGreaterThanOrEqual(5);
});
