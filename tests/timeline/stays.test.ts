import { describe, expect, test } from '@jest/globals';
import { thresholdsOf } from '../../lib/timeline/settings.js';
import { cut, fixesOf } from './logs.js';

const walk = { minutes: 20, mps: 1.4 };
const drive = { minutes: 20, mps: 15 };
const silent = { every: Infinity };

describe.each([1, 10, 60, 300, 600])('at a fix every %i s', (every) => {
  /** The stay is from minute 20 to minute 200, and its ends can be off by a fix. */
  function expectOneStay(found) {
    expect([found.kinds, found.trips]).toEqual(['travel stay travel', [0, null, 1]]);
    const allowed = Math.max(1.5, every / 60);
    expect(Math.abs(found.minutes[1][0] - 20)).toBeLessThanOrEqual(allowed);
    expect(Math.abs(found.minutes[1][1] - 200)).toBeLessThanOrEqual(allowed);
  }
  const around = (...parts) => fixesOf([walk, ...parts, walk], { every });

  test.each([0, 10, 25])('a stay is whole through %i m of noise, and adds no distance', (noise) => {
    const found = cut(around({ minutes: 180, noise }));
    expectOneStay(found);
    expect(Math.abs(found.distanceM - 3360)).toBeLessThan(200);
  });

  test('through noise as wide as its radius', () => {
    expect(cut(around({ minutes: 180, noise: 50 })).kinds).toBe('travel stay travel');
  });

  test('through lost signal', () => {
    expectOneStay(cut(around({ minutes: 20 }, { minutes: 140, ...silent }, { minutes: 20 })));
  });

  test('through a move across a large building', () => {
    expectOneStay(cut(around({ minutes: 80 }, { minutes: 10, mps: 0.22, heading: 90 }, { minutes: 90 })));
  });

  test('through slow drift', () => {
    expectOneStay(cut(around({ minutes: 180, mps: 0.1, turn: 0.1 })));
  });

  test.each([
    ['single', (at) => at % 5 === 3],
    ['paired', (at) => at % 9 === 5 || at % 9 === 6],
  ])('through %s jumps to a tower', (_, jumps) => {
    const fixes = around({ minutes: 180, noise: 8 });
    const atHome = ({ second }) => second > 2400 && second < 10_800;
    expectOneStay(cut(fixes.map((fix, at) => (atHome(fix) && jumps(at) ? { ...fix, east: 900, north: 1500 } : fix))));
  });
});

test('a phone that sleeps, and wakes some way off, was at the stay from when it stopped', () => {
  const found = cut(
    fixesOf([walk, { minutes: 3 }, { minutes: 480, ...silent }, { ...walk, minutes: 4, ...silent }, walk]),
  );
  expect(found.kinds).toBe('travel stay travel');
  expect(found.minutes[1][0]).toBeCloseTo(20, 0);
});

test('hours of coarse fixes at home are one stay', () => {
  const fixes = fixesOf([walk, { minutes: 2 }, { minutes: 300, noise: 400, every: 120 }, { minutes: 2 }, walk]);
  const indoors = ({ second }) => second > 1320 && second <= 19_320;
  expect(cut(fixes.map((fix) => ({ ...fix, accuracy: indoors(fix) ? 1200 : 6 }))).kinds).toBe('travel stay travel');
});

test('a wait lies within its trip, and a halt within its leg', () => {
  expect(cut(fixesOf([drive, { minutes: 8 }, drive])).trips).toEqual([0, 0, 0]);
  expect(cut(fixesOf([drive, { minutes: 4 }, drive])).kinds).toBe('travel');
});

test('a walk round the block is a trip', () => {
  const block = [0, 90, 180, 270].map((heading) => ({ minutes: 1.5, mps: 1.3, heading }));
  expect(cut(fixesOf([{ minutes: 60 }, ...block, { minutes: 60 }])).trips).toEqual([null, 0, null]);
});

test('a crawling jam and a slow climb are travel', () => {
  const jam = Array.from({ length: 15 }, () => [{ minutes: 1.5 }, { minutes: 0.5, mps: 3 }]).flat();
  expect(cut(fixesOf([drive, ...jam, drive])).kinds).toBe('travel');
  expect(cut(fixesOf([{ minutes: 90, mps: 0.45 }])).kinds).toBe('travel');
});

test('standing for less than a stay where the log starts or ends is no travel', () => {
  expect(cut(fixesOf([{ minutes: 3 }, walk, { minutes: 3 }])).kinds).toBe('idle travel idle');
  expect(cut(fixesOf([{ minutes: 1 }])).kinds).toBe('idle');
});

describe('a gap', () => {
  const across = (minutes, mps, options?) => cut(fixesOf([walk, { minutes, mps, ...silent }, walk]), options);

  test('adds no distance, and a ride underground lies within its trip', () => {
    const found = across(25, 10);
    expect([found.kinds, found.trips]).toEqual(['travel gap travel', [0, 0, 0]]);
    expect(found.minutes[1]).toEqual([20, 45 + 1 / 6]);
    expect(found.distanceM / 3346).toBeCloseTo(1, 1);
  });

  test('ends the trip if it is long, or leaves time for an activity', () => {
    expect(across(180, 200).trips).toEqual([0, null, 1]);
    expect(across(40, 1).trips).toEqual([0, null, 1]);
  });

  test('is not a short tunnel', () => {
    expect(cut(fixesOf([drive, { ...drive, minutes: 3, ...silent }, drive])).kinds).toBe('travel');
  });

  test('is not the usual interval of a tracker that logs seldom, nor one missed fix', () => {
    const fixes = fixesOf([{ minutes: 300, mps: 15 }], { every: 600 });
    expect(cut(fixes.toSpliced(10, 1)).kinds).toBe('travel');
    expect(cut(fixes.toSpliced(10, 3)).kinds).toBe('travel gap travel');
  });

  test('is weeks of silence, even if they end where they began', () => {
    expect(across(3 * 24 * 60, 0).kinds).toBe('travel stay travel');
    expect(across(9 * 24 * 60, 0).kinds).toBe('travel gap travel');
  });

  test('follows its thresholds', () => {
    expect(across(25, 10, { gapMinutes: 30 }).kinds).toBe('travel');
    expect(across(25, 10, { longGapMinutes: 20 }).trips).toEqual([0, null, 1]);
    expect(across(180, 0, { maxSilenceHours: 2 }).kinds).toBe('travel gap travel');
  });
});

test('stays follow their thresholds', () => {
  const fixes = fixesOf([drive, { minutes: 8 }, drive]);
  expect(cut(fixes, { stayMinutes: 10 }).kinds).toBe('travel');
  expect(cut(fixes, { activityMinutes: 6 }).trips).toEqual([0, null, 1]);
  const yard = fixesOf([drive, { minutes: 30, mps: 2, turn: 0.8 }, drive]);
  expect([cut(yard).kinds, cut(yard, { stayRadiusM: 300 }).kinds]).toEqual(['travel', 'travel stay travel']);
});

test('a threshold that makes no sense is refused by its flag', () => {
  expect(() => thresholdsOf({ stayRadiusM: 0 })).toThrow('--stay-radius-m is 0. Expected a number above 0.');
  expect(() => thresholdsOf({ activityMinutes: 2 })).toThrow('Lower --stay-minutes too.');
});
