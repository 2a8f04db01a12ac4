import { expect, test } from '@jest/globals';
import { pointF1, tripScores, wholeStays, type Episode } from '../../bench/diary/score.js';

const minutes = (start: number, end: number, id = 'a'): Episode => ({ id, start: 60_000 * start, end: 60_000 * end });

test('a fix is staying if a stay of its own mover holds it, at either end too', () => {
  const fixes = {
    id: 'a',
    timeMs: [0, 1, 2, 3, 4].map((it) => 60_000 * it),
    staying: [true, true, true, false, false],
  };
  expect(pointF1([fixes], [minutes(0, 2), minutes(3, 4, 'b')])).toBe(1);
  // Stay has 2 hits of 3 true and 2 found; travel has 2 of 2 true and 3 found.
  expect(pointF1([fixes], [minutes(0, 1)])).toBeCloseTo(0.8);
  expect(pointF1([fixes], [])).toBeCloseTo(4 / 7 / 2);
});

test.each([
  ['found with loose ends', [minutes(105, 210)], 1],
  ['touched by its neighbour', [minutes(50, 100.5), minutes(102, 200)], 1],
  ['cut in two', [minutes(100, 190), minutes(192, 200)], 0],
  ['found in part', [minutes(100, 170)], 0],
  ['swallowed by a longer one', [minutes(0, 300)], 0],
  ['found for another mover', [minutes(100, 200, 'b')], 0],
])('whole stays, with one %s', (_, found, whole) => {
  expect(wholeStays([minutes(100, 200)], found)).toBe(whole);
});

test('trips match when they share more than half of their union', () => {
  const truths = [minutes(0, 20), minutes(100, 120), minutes(200, 220)];
  const found = [minutes(1, 20), minutes(97, 124), minutes(200, 210), minutes(210, 220)];
  expect(tripScores(truths, found)).toEqual({
    precision: 2 / 4,
    recall: 2 / 3,
    f1: 4 / 7,
    startErrorS: 120,
    endErrorS: 120,
  });
  expect(tripScores(truths, [])).toEqual({ precision: 0, recall: 0, f1: 0, startErrorS: NaN, endErrorS: NaN });
});
