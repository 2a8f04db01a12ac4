import { describe, expect, test } from '@jest/globals';
import { Random } from '../../lib/random.js';
import { cut, fixesOf, START_MS, type Fix } from './logs.js';

const YEAR_S = 365 * 86_400;
const WEEKS_1024_S = 1024 * 7 * 86_400;
const secondOf = (iso) => (Date.parse(iso) - START_MS) / 1000;

const JOURNEYS = [
  { name: 'a walk at 1 s', mps: 1.4, every: 1, minutes: 20 },
  { name: 'a walk at 10 s', mps: 1.4, every: 10, minutes: 20 },
  { name: 'a hike at 60 s', mps: 1.2, every: 60, minutes: 120 },
  { name: 'a ride at 5 s', mps: 5, every: 5, minutes: 20 },
  { name: 'a drive at 1 s', mps: 25, every: 1, minutes: 20 },
  { name: 'a drive at 15 s', mps: 15, every: 15, minutes: 30 },
];

const jitter = (at) => 15 * new Random(at).normal();
const FAR = () => ({ east: -30_000, north: 25_000 });
const TOWER = (fix) => ({ east: Math.round(fix.east / 4000) * 4000, north: -2500 });

/** Which fixes of `n` are spoilt, and how. */
const FAULTS: [string, (at: number, n: number) => boolean, (fix: Fix, at: number) => Partial<Fix>][] = [
  ['one fix at 0,0', (at) => at === 50, () => ({ lonLat: [0, 0] })],
  ['a run at 0,0', (at) => at >= 40 && at < 44, () => ({ lonLat: [0, 0] })],
  ['0,0 at both ends', (at, n) => at < 30 || at > n - 9, () => ({ lonLat: [0, 0] })],
  ['three fixes in four at 0,0', (at) => at % 4 !== 0, () => ({ lonLat: [0, 0] })],
  ['fixes next to 0,0', (at) => at % 9 === 3, (_, at) => ({ lonLat: [1e-6 * (at % 7), -1e-6] })],
  ['a latitude of 0', (at) => at === 30 || at === 31, () => ({ lonLat: [5.1, 0] })],
  ['a far first fix', (at) => at === 0, FAR],
  ['a far last fix', (at, n) => at === n - 1, FAR],
  ['a far second fix', (at) => at === 1, FAR],
  ['a fix on another continent', (at) => at === 60, () => ({ lonLat: [-74, 40.7] })],
  ['8 stale opening fixes', (at) => at < 8, FAR],
  ['a stale opening third', (at, n) => at < n / 3, FAR],
  ['stale opening fixes that jitter', (at) => at < 12, (_, at) => ({ east: 9000 + jitter(at), north: 20_000 })],
  ['stale closing fixes', (at, n) => at >= n - 15, FAR],
  ['an old position at every other fix', (at) => at % 2 === 1, FAR],
  ['an old position from the first fix on', (at) => at % 3 === 0, FAR],
  ['an old position in runs', (at) => at % 10 >= 7, FAR],
  ['the starting point again and again', (at, n) => at > n / 2 && at % 6 === 3, () => ({ east: 0, north: 0 })],
  ['a tower at every seventh fix', (at) => at % 7 === 3, TOWER],
  ['a tower in runs of three', (at) => at % 20 >= 8 && at % 20 < 11, TOWER],
  [
    'towers that jitter',
    (at) => at % 20 === 8 || at % 20 === 9,
    (fix, at) => ({ ...TOWER(fix), north: 2500 + jitter(at) }),
  ],
  ['two towers in turn', (at) => at % 20 === 8 || at % 20 === 9, (fix, at) => ({ north: at % 2 ? 3000 : -2500 })],
  ['near towers that state their accuracy', (at) => at % 5 === 2, () => ({ north: 300, accuracy: 600 })],
  ['a fix of the year 0', (at) => at === 20, () => ({ second: secondOf('0000-01-01T00:00:00Z') })],
  ['a clock that starts in 1970', (at) => at < 40, (fix) => ({ second: secondOf('1970-01-01') + fix.second })],
  ['a clock that starts in 2000', (at) => at < 40, (fix) => ({ second: secondOf('2000-01-01') + fix.second })],
  ['fixes three years ahead', (at) => at === 9 || at === 70, (fix) => ({ second: fix.second + 3 * YEAR_S })],
  ['fixes in 2099', (at) => at % 4 === 1, (fix) => ({ second: fix.second + 75 * YEAR_S })],
  ['a week rollover', (at) => at % 4 === 1, (fix) => ({ second: fix.second - WEEKS_1024_S })],
];

describe.each(JOURNEYS)('$name', ({ mps, every, minutes }) => {
  const journey = () => fixesOf([{ minutes, mps }], { every });

  test.each(FAULTS)('loses %s, and nothing else', (_, isSpoilt, spoil) => {
    const fixes = journey();
    const spoilt = [...fixes.keys()].filter((at) => isSpoilt(at, fixes.length));
    const good = fixes.filter((_, at) => !spoilt.includes(at));
    const found = cut(fixes.map((fix, at) => (spoilt.includes(at) ? { ...fix, ...spoil(fix, at) } : fix)));
    expect(found.dropped).toEqual(spoilt);
    expect(found.kinds).toBe('travel');
    expect(found.distanceM / (good.at(-1).east - good[0].east)).toBeCloseTo(1, 1);
    const counted = Object.entries(found.counts).filter(([name]) => name.startsWith('fixes dropped: '));
    expect(counted.reduce((total, [, count]) => total + count, 0)).toBe(spoilt.length);
  });

  test('is the same when shuffled', () => {
    const random = new Random(1);
    const shuffled = journey()
      .map((fix) => ({ fix, lot: random.next() }))
      .sort((a, b) => a.lot - b.lot);
    expect(cut(shuffled.map(({ fix }) => fix))).toEqual({
      ...cut(journey()),
      counts: { 'traces put in order of time': 1 },
    });
  });

  test.each([[[179.99, -17]], [[-0.005, 0.0002]], [[15, 78]]])('is the same at %j', (origin) => {
    const found = cut(journey(), { origin });
    expect([found.dropped, found.kinds]).toEqual([[], 'travel']);
    expect(found.distanceM / (mps * 60 * minutes)).toBeCloseTo(1, 1);
  });
});

describe('what is real is kept', () => {
  const walk = { minutes: 8, mps: 1.3 };
  const climb = [20, 70, 120, 180].map((mps) => ({ minutes: 1, mps }));
  const FLIGHT = [walk, ...climb, { minutes: 60, mps: 260, turn: 0.01 }, ...climb.toReversed(), walk];

  test.each([
    ...[1, 20, 60].map((every) => [`a flight at ${every} s`, FLIGHT, every]),
    ['a flight that starts at full speed', [walk, { minutes: 30, mps: 250 }, walk], 20],
    [
      'a flight at 5 minutes',
      [
        { minutes: 10, mps: 1.3 },
        { minutes: 120, mps: 250 },
        { minutes: 10, mps: 1.3 },
      ],
      300,
    ],
    ['a fast train', [{ minutes: 30, mps: 95 }, { minutes: 1 }, { minutes: 30, mps: 95 }], 30],
    ['a drive to a dead end and back', [{ minutes: 6, mps: 12 }, { minutes: 2 }, { minutes: 6, mps: -12 }], 60],
    ['laps of a running track', [{ minutes: 30, mps: 3.3, turn: 3 }], 1],
  ])('%s', (_, parts, every) => {
    const found = cut(fixesOf(parts, { every }));
    expect([found.dropped, found.kinds]).toEqual([[], 'travel']);
    const trueM = parts.reduce((total, { minutes, mps = 0 }) => total + 60 * minutes * Math.abs(mps), 0);
    expect(found.distanceM / trueM).toBeCloseTo(1, 1);
  });

  test('fixes repeated milliseconds apart, even in a plane', () => {
    for (const mps of [25, 250]) {
      const fixes = fixesOf([{ minutes: 3, mps }], { every: 1 });
      const found = cut(fixes.flatMap((fix) => [0, 0.002, 0.9].map((late) => ({ ...fix, second: fix.second + late }))));
      expect([found.dropped, found.kinds]).toEqual([[], 'travel']);
      expect(found.distanceM / (180 * mps)).toBeCloseTo(1, 2);
    }
  });

  test('a flight whose feed has a new position only every 20 s', () => {
    const fixes = fixesOf([{ minutes: 30, mps: 240 }], { every: 2 });
    const found = cut(fixes.map((fix, at) => ({ ...fixes[at - (at % 10)], second: fix.second })));
    expect(found.kinds).toBe('travel');
    expect(found.distanceM / (1800 * 240)).toBeCloseTo(1, 1);
  });

  test('a short journey of another year', () => {
    const old = fixesOf([{ minutes: 10, mps: 1.4 }]).map((fix) => ({ ...fix, second: fix.second - 12 * YEAR_S }));
    const found = cut([...old, ...fixesOf([{ minutes: 300, mps: 1.4 }])]);
    expect([found.dropped, found.kinds]).toEqual([[], 'travel gap travel']);
  });

  test('a ride that only towers saw, which the summary owns up to', () => {
    const fixes = fixesOf([walk, { minutes: 40, mps: 25, noise: 300, every: 60 }, walk]);
    const found = cut(fixes.map((fix) => ({ ...fix, accuracy: fix.second > 480 && fix.second <= 2880 ? 900 : 5 })));
    expect(found.distanceM / 61_250).toBeCloseTo(1, 1);
    expect(found.counts['fixes kept with an accuracy worse than 100 m, for want of better ones']).toBeGreaterThan(30);
  });

  test('both sides of a leap that neither explains, with a gap between them', () => {
    const fixes = fixesOf([{ minutes: 60, mps: 1.4 }]);
    const found = cut(fixes.map((fix) => (fix.second > 1800 ? { ...fix, north: fix.north + 50_000 } : fix)));
    expect([found.dropped, found.kinds]).toEqual([[], 'travel gap travel']);
    expect(found.distanceM).toBeLessThan(5100);
  });
});

test('a position that froze in a tunnel is no stay', () => {
  const fixes = fixesOf([{ minutes: 30, mps: 25 }], { every: 1 });
  const found = cut(fixes.map((fix, at) => (at > 600 && at < 1000 ? { ...fixes[600], second: fix.second } : fix)));
  expect(found.kinds).toBe('travel gap travel');
});

test('a trace with nothing to trust says why', () => {
  const walk = fixesOf([{ minutes: 5, mps: 1.4 }]);
  expect(cut([]).unusable).toBe('no points');
  expect(cut(walk.slice(0, 1)).unusable).toBe('too few points');
  expect(cut(walk.map((fix) => ({ ...fix, second: NaN }))).unusable).toBe('no times');
  expect(cut(walk.map((fix) => ({ ...fix, lonLat: [0, 0] }))).unusable).toBe('no valid points');
});

test.each([
  [1, 0],
  [1, 5],
  [1, 10],
  [5, 10],
  [15, 10],
])('a walk with corners, at a fix every %i s and %i m of noise, has its true length', (every, noise) => {
  const parts = [0, 90, 30, -60, 0, 80, 170, 90].map((heading) => ({ minutes: 3, mps: 1.3, heading }));
  expect(Math.abs(cut(fixesOf(parts, { every, noise })).distanceM / (24 * 60 * 1.3) - 1)).toBeLessThan(0.06);
});
