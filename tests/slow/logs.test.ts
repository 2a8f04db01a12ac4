// segment, classify and --trips on raw logs.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stepsOf } from '../../lib/features/steps.js';
import {
  classifier,
  collect,
  cutIntoTrips,
  idsOf,
  loadModel,
  openEngine,
  recordsOf,
  segmenter,
  tracesOf,
} from '../../lib/index.js';
import { countingContext } from '../../lib/pipeline/context.js';
import { Random } from '../../lib/random.js';
import { simulateLogs } from '../../lib/simulate/logs.js';
import { coordinatesOf, pointsOf } from '../../lib/traces/points.js';
import { ROOT, rowsOf, scratchFolder, tracelearn } from '../support/cli.js';
import { dataPath, describeWithData } from '../support/needs.js';
import { readLines, toLines } from '../support/traces.js';
import { coordinatesAt, fixesOf, START_MS } from '../timeline/logs.js';

const folder = scratchFolder();
const walk = { minutes: 15, mps: 1.35 };
const drive = [8, 14, 24, 19, 26, 12, 22, 7].map((mps, at) => ({
  minutes: 1.5,
  mps,
  heading: 50 * (at % 3),
  turn: 0.2,
}));
const logOf = (fixes) => tracesOf([{ id: 'ann', coordinates: coordinatesAt(fixes) }]);
const DAY = fixesOf([walk, { minutes: 120, noise: 12 }, walk, { minutes: 15, mps: 10, every: Infinity }, walk]);

let model;
beforeAll(async () => void (model = await loadModel()));
const segment = async (batch, options?, using = model) => recordsOf(await segmenter(using, options).apply(batch));
const modesOf = (rows) => rows.map((row) => row.na_reason ?? row.pred_modality);
const sum = (rows, name) => rows.reduce((total, row) => total + row[name], 0);

describe('segment', () => {
  test('gives a stay and a gap rows of their own, with no distance', async () => {
    const rows = await segment(logOf(DAY));
    expect(rows.map((row) => [row.pred_modality, row.na_reason, row.trip, Math.round(row.distance_m / 100)])).toEqual([
      ['walk', null, 0, 12],
      ['still', null, null, 0],
      ['walk', null, 1, 12],
      ['NA', 'gap', 1, 0],
      ['walk', null, 1, 12],
    ]);
    expect(rows[3]).toMatchObject({ start: START_MS + 9_000_000, end: START_MS + 9_910_000, points: 0 });
  });

  test.each([3, 4.8, 5.5, 12])('a wait of %f minutes does not change the mode around it', async (minutes) => {
    const [before] = await segment(logOf(fixesOf([...drive, { minutes: 1 / 6 }, ...drive])));
    const legs = (await segment(logOf(fixesOf([...drive, { minutes }, ...drive])))).filter((row) => row.distance_m > 0);
    expect([...new Set(modesOf(legs))]).toEqual([before.pred_modality]);
    expect(legs[0].confidence).toBeCloseTo(before.confidence, 1);
  });

  test('calls a flight none of the five modes', async () => {
    const flight = fixesOf([walk, { minutes: 60, mps: 240 }, walk]);
    expect(modesOf(await segment(logOf(flight)))).toEqual(['walk', 'unknown', 'walk']);
  });

  test.each([false, true])(
    'counts dropped fixes in their row, but not in its length (one trip: %s)',
    async (oneTrip) => {
      const spoil = (fix, at) =>
        at % 30 < 2 ? { ...fix, lonLat: [0, 0] } : at === 50 ? { ...fix, second: -6e10 } : fix;
      const fixes = fixesOf([walk]).map(spoil);
      const [leg, ...others] = await segment(logOf(fixes), { oneTrip });
      expect([leg.pred_modality, leg.points, leg.start, others]).toEqual(['walk', fixes.length, START_MS + 20_000, []]);
      expect(leg.distance_m / 1175).toBeCloseTo(1, 1);
    },
  );

  test('draws only the fixes that it kept', async () => {
    const fixes = fixesOf([walk]).map((fix, at) => (at === 9 ? { ...fix, lonLat: [0, 0] } : fix));
    const [leg] = await segment(logOf(fixes), { coordinates: true });
    expect([leg.dropped, leg.coordinates]).toEqual([1, coordinatesAt(fixes).toSpliced(9, 1)]);
  });

  test.each([false, true])('gives the same rows for shuffled points (one trip: %s)', async (oneTrip) => {
    const random = new Random(3);
    const shuffled = DAY.map((fix) => [random.next(), fix] as const).sort(([a], [b]) => a - b);
    expect(await segment(logOf(shuffled.map(([, fix]) => fix)), { oneTrip })).toEqual(
      await segment(logOf(DAY), { oneTrip }),
    );
  });

  test('corrects the distance of a released model where 0,0 has made it absurd', async () => {
    const released = await loadModel(join(ROOT, 'tests/fixtures/stored/legs'));
    const fixes = fixesOf([walk]).map((fix, at) => (at === 40 ? { ...fix, lonLat: [0, 0] } : fix));
    expect(sum(await segment(logOf(fixes), { oneTrip: true }, released), 'distance_m') / 1215).toBeCloseTo(1, 1);
  });

  test.each([5, 30, 120, 600])('at a fix every %i s, every point is in one row, and rows meet', async (intervalS) => {
    for (const { batch } of simulateLogs({ movers: 4, days: 2, seed: intervalS, intervalS })) {
      const rows = await segment(batch, { coordinates: true });
      expect(sum(rows, 'points')).toBe(batch.points.x.length);
      expect(rows.map(({ leg }) => leg)).toEqual([...rows.keys()]);
      expect(rows.slice(1).map(({ start }) => start)).toEqual(rows.slice(0, -1).map(({ end }) => end));
      expect(rows.filter((row) => row.end < row.start || row.coordinates.length !== row.points - row.dropped)).toEqual(
        [],
      );
      const isOutside = (row) => row.coordinates.some(([, , , timeMs]) => timeMs < row.start || timeMs > row.end);
      expect(rows.filter(isOutside)).toEqual([]);
      const unused = new Set(coordinatesOf(batch.points, 0).map((point) => `${point}`));
      const drawn = rows.flatMap((row) => row.coordinates.map((point) => `${point}`));
      expect(drawn.filter((point) => !unused.delete(point))).toEqual([]);
    }
  });

  test('scores days of unbroken travel in parts, and gives one leg', async () => {
    const legs = await segment(logOf(fixesOf([{ minutes: 3 * 24 * 60, mps: 1.3, turn: 0.001 }], { every: 60 })));
    expect(modesOf(legs)).toEqual(['walk']);
  });
});

describe('classify', () => {
  async function classify(fixes, options?) {
    const counts = {};
    const [row] = recordsOf(await classifier(model, options).apply(logOf(fixes), countingContext(counts)));
    return { row, summary: Object.keys(counts).join('\n') };
  }

  test('is not misled by 0,0, and says what it dropped', async () => {
    const { row, summary } = await classify(
      fixesOf([walk]).map((fix, at) => (at < 60 ? { ...fix, lonLat: [0, 0] } : fix)),
    );
    expect([row.pred_modality, summary]).toEqual(['walk', expect.stringContaining('fixes dropped: at 0,0')]);
  });

  test('gives no mode to a phone on a table', async () => {
    expect((await classify(fixesOf([{ minutes: 180, noise: 15 }]))).row).toMatchObject({
      pred_modality: 'NA',
      na_reason: 'no travel',
    });
  });

  test('says when a trace holds several trips, and only then', async () => {
    expect((await classify(DAY)).summary).toContain('hold several trips');
    expect((await classify(fixesOf([walk, { minutes: 8 }, walk, { minutes: 60 }]))).summary).not.toContain('trips');
  });

  test('returns start and end, without a time that lies years off', async () => {
    const fixes = fixesOf([walk]).map((fix, at) => (at === 7 ? { ...fix, second: -1.7e9 } : fix));
    const { row } = await classify(fixes, { returns: ['start', 'end'] });
    expect(row).toEqual({ id: 'ann', start: START_MS, end: START_MS + 900_000, na_reason: null });
  });

  test('takes about a step a point for years of sparse fixes', () => {
    const years = Array.from({ length: 120_000 }, (_, at) => [at * 1e-4, 0, null, at * 300_000] as const);
    expect(stepsOf(pointsOf([years])).x.length).toBeLessThanOrEqual(120_000);
  });
});

describe('--trips', () => {
  test('gives each trip its cleaned fixes, their labels, and its mover as the group', async () => {
    const [{ batch }] = simulateLogs({ movers: 1, days: 1, seed: 4, intervalS: 30 });
    const trips = await cutIntoTrips().apply(batch);
    expect(trips.rows.length).toBeGreaterThan(1);
    expect([idsOf(trips), trips.groupColumn]).toEqual([idsOf(trips).map((_, trip) => `mover-1#${trip}`), 'mover']);
    const labelAt = new Map([...batch.points.timeMs].map((timeMs, at) => [timeMs, batch.pointLabels.codes[at]]));
    expect([...trips.pointLabels.codes]).toEqual([...trips.points.timeMs].map((timeMs) => labelAt.get(timeMs)));
  });

  test("joins a mover's rows, and says who has no trip", async () => {
    const input = join(folder, 'halves.jsonl');
    const [day, home] = [coordinatesAt(DAY), coordinatesAt(fixesOf([{ minutes: 60 }]))];
    const rows = [
      ['ann', day.slice(40)],
      ['bo', home],
      ['ann', day.slice(0, 40)],
    ];
    writeFileSync(input, toLines(rows.map(([id, coordinates]) => ({ id, coordinates }))));
    expect(await rowsOf(['classify', input, '--trips', '--return', 'class,start'])).toMatchObject([
      { id: 'ann#0', mover: 'ann', trip: 0, pred_modality: 'walk', start: START_MS },
      { id: 'ann#1', mover: 'ann', trip: 1 },
    ]);
    expect((await tracelearn(['convert', input, '--trips'])).stderr).toContain('1 mover with no trip: no travel');
  });

  test('is asked for by a threshold that would otherwise do nothing', async () => {
    const { status, stderr } = await tracelearn(['convert', join(ROOT, 'examples/week.csv'), '--stay-minutes', '3']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('Add --trips')]);
  });
});

describeWithData('inputs that users have reported', () => {
  test('have their legs and distance', async () => {
    const cases = readLines(dataPath('reported/expected.jsonl')).filter(
      ({ travel }) => travel?.distance_m !== undefined,
    );
    const engine = await openEngine({ master: 'embedded' });
    const found = {};
    for (const { file, travel } of cases) {
      const [batch] = await collect(await engine.read([dataPath('reported', file)]));
      const legs = (await segment(batch)).filter((row) => !['still', 'NA'].includes(row.pred_modality));
      const near = Math.abs(sum(legs, 'distance_m') - travel.distance_m) <= travel.distance_m / 10;
      found[file] = [[...new Set(modesOf(legs))], near];
    }
    await engine.close();
    // The shipped model has no class for a plane.
    const expected = ({ modes }) => [...new Set(modes.map((mode) => (mode === 'plane' ? 'unknown' : mode)))];
    expect(cases.length).toBeGreaterThan(12);
    expect(found).toEqual(Object.fromEntries(cases.map(({ file, travel }) => [file, [expected(travel), true]])));
  });
});
