import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import zoneAt from '@photostructure/tz-lookup';
import { quantile } from '../../lib/learn/quantile.js';
import { CITIES, type LonLat } from '../../lib/simulate/cities.js';
import { simulateLogs, type SimulatedLog } from '../../lib/simulate/logs.js';
import { FAULTS, LABELS, type Span } from '../../lib/simulate/truth.js';
import { distanceM } from '../../lib/traces/metres.js';
import { coordinatesOf } from '../../lib/traces/points.js';
import { ROOT, rowsOf, scratchFolder, tracelearn } from '../support/cli.js';

const options = { movers: CITIES.length, days: 7, intervalS: 30 };
const faulty = [...simulateLogs(options)];
const sound = [...simulateLogs({ ...options, faults: false })];
const folder = scratchFolder();

const apartM = (a: LonLat, b: LonLat): number =>
  distanceM({ x: Float64Array.of(a.lon, b.lon), y: Float64Array.of(a.lat, b.lat), planar: false }, 0, 1);
const fixOf = ({ batch: { points } }: SimulatedLog, at: number): LonLat => ({ lon: points.x[at], lat: points.y[at] });
const holds = ({ start, end }: Span, timeMs: number): boolean => start <= timeMs && timeMs < end;
const localTime = (timeMs: number, timeZone: string): string => new Date(timeMs).toLocaleString('sv', { timeZone });

test('the seed and its number decide a log', () => {
  const first = (seed: number) => coordinatesOf([...simulateLogs({ ...options, movers: 1, seed })][0].batch.points, 0);
  expect(first(0)).toEqual(coordinatesOf(faulty[0].batch.points, 0));
  expect(first(1)).not.toEqual(first(0));
});

test('a week runs from local midnight to local midnight, in the zone of the home', () => {
  for (const { truth } of sound) {
    expect(zoneAt(truth.home.lat, truth.home.lon)).toBe(truth.zone);
    expect(localTime(truth.stays[0].start, truth.zone)).toBe('2025-03-03 00:00:00');
    expect(localTime(truth.stays[truth.stays.length - 1].end, truth.zone)).toBe('2025-03-10 00:00:00');
  }
});

test('one mover crosses the antimeridian', () => {
  const { x } = sound.find(({ truth }) => truth.zone === 'Pacific/Fiji')!.batch.points;
  expect([x.some((lon) => lon > 179.9), x.some((lon) => lon < -179.9)]).toEqual([true, true]);
  expect(x.every((lon) => Math.abs(lon) <= 180)).toBe(true);
});

test('stays and legs cover the time, and each fix has the label of the one that holds it', () => {
  for (const { batch, truth } of sound) {
    const episodes = [...truth.stays.map((stay) => ({ ...stay, mode: 'still' })), ...truth.legs];
    episodes.sort((a, b) => a.start - b.start);
    expect(episodes.slice(1).map(({ start }) => start)).toEqual(episodes.slice(0, -1).map(({ end }) => end));
    expect(Math.min(...truth.stays.map(({ start, end }) => end - start))).toBeGreaterThanOrEqual(300_000);
    const labels = Array.from(batch.points.timeMs, (timeMs) => episodes.find((it) => holds(it, timeMs))?.mode);
    expect(Array.from(batch.pointLabels!.codes, (code) => LABELS[code])).toEqual(labels);
  }
});

test('people come back to the same home and workplace, and sleep at home', () => {
  for (const { truth } of sound) {
    for (const stay of truth.stays) {
      if (stay.role === 'home' || stay.role === 'work') expect(apartM(stay, truth[stay.role]!)).toBeLessThan(15);
    }
    for (let night = 0; night < 7; night++) {
      const timeMs = truth.stays[0].start + (24 * night + 3) * 3_600_000;
      expect(truth.stays.find((stay) => holds(stay, timeMs))?.role).toBe('home');
    }
  }
});

test('trips hold all the travel, and the waits', () => {
  const totalM = (parts: readonly { distanceM: number }[]) => parts.reduce((sum, part) => sum + part.distanceM, 0);
  const waitsInTrips = sound.flatMap(({ truth: { stays, trips, legs } }) => {
    expect(totalM(trips)).toBeCloseTo(totalM(legs), 3);
    return stays.filter(({ role }) => role === 'wait').map(({ start }) => trips.some((trip) => holds(trip, start)));
  });
  expect(new Set(waitsInTrips)).toEqual(new Set([true]));
});

test("a ride's true distance is that of its fixes", () => {
  const ratios = [...simulateLogs({ movers: 6, days: 2, intervalS: 5, faults: false })].flatMap(({ batch, truth }) =>
    truth.legs
      .filter(({ mode }) => mode === 'car' || mode === 'bike')
      .map((leg) => {
        const { points } = batch;
        let metres = 0;
        points.timeMs.forEach((timeMs, at) => (metres += holds(leg, timeMs) ? distanceM(points, at - 1, at) : 0));
        return metres / leg.distanceM;
      }),
  );
  expect(Math.abs(quantile(Float64Array.from(ratios).sort(), 0.5) - 1)).toBeLessThan(0.1);
});

test('a gap lies between two fixes in a row', () => {
  const causes = sound.flatMap(({ batch: { points }, truth }) =>
    truth.gaps.map(({ start, end, cause }) => {
      expect(points.timeMs[points.timeMs.indexOf(start) + 1]).toBe(end);
      return cause;
    }),
  );
  expect(new Set(causes)).toEqual(new Set(['no-signal', 'switched-off']));
});

test('every kind of fault occurs, and the truth lists exactly the fixes that differ', () => {
  expect(new Set(faulty.flatMap(({ truth }) => truth.faults.map(({ fault }) => fault)))).toEqual(new Set(FAULTS));
  faulty.forEach(({ batch, truth: { faults } }, mover) => {
    const repeats = new Set(faults.filter(({ fault }) => fault === 'repeat').map(({ point }) => point));
    const fixes = [...coordinatesOf(batch.points, 0).entries()].filter(([at]) => !repeats.has(at));
    const soundFixes = coordinatesOf(sound[mover].batch.points, 0);
    const differing = fixes.filter(([, fix], nth) => String(fix) !== String(soundFixes[nth])).map(([at]) => at);
    expect(differing).toEqual(faults.filter(({ fault }) => fault !== 'repeat').map(({ point }) => point));
  });
});

test('some devices state an accuracy, and others none', () => {
  expect(new Set(sound.map(({ batch }) => batch.points.accuracyM === undefined))).toEqual(new Set([true, false]));
});

test.each([
  ['steady', 100, 121, 100],
  ['repeating', 100, 121, 1],
  ['slow', 3, 31, 3],
  ['silent', 0, 0, 0],
] as const)('in an hour of the night, a %s device logs %d to %d fixes', (whileStill, fewest, most, fewestPositions) => {
  const [log] = simulateLogs({ movers: 1, days: 1, seed: 2, intervalS: 30, whileStill, faults: false });
  const { start } = log.truth.stays[0];
  const hour = { start: start + 3_600_000, end: start + 7_200_000 };
  const fixes = [...log.batch.points.timeMs.entries()].filter(([, timeMs]) => holds(hour, timeMs));
  expect(fixes.length).toBeGreaterThanOrEqual(fewest);
  expect(fixes.length).toBeLessThanOrEqual(most);
  const positions = new Set(fixes.map(([at]) => JSON.stringify(fixOf(log, at)))).size;
  expect(whileStill === 'repeating' ? positions === 1 : positions >= fewestPositions).toBe(true);
});

test('the command writes a row a fix, and the truth', async () => {
  const truth = join(folder, 'truth.jsonl');
  const rows = await rowsOf([
    'simulate',
    '--days',
    '7',
    '--users',
    '1',
    '--interval-seconds',
    '30',
    '--no-faults',
    '--truth',
    truth,
  ]);
  const [log] = sound;
  expect(rows.map(({ time }) => Date.parse(String(time)))).toEqual([...log.batch.points.timeMs]);
  expect(rows[0]).toMatchObject({ id: 'mover-1', ...fixOf(log, 0), modality: 'still' });
  const episodes = readFileSync(truth, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as { kind: string });
  expect(episodes.filter(({ kind }) => kind === 'stay')).toMatchObject(
    log.truth.stays.map(({ role, ...stay }) => ({ ...stay, label: role, zone: log.truth.zone })),
  );
});

test('the example is what its command makes', async () => {
  const command = /tracelearn (simulate [^|]+) \| cut -d, -f1-5 > examples\/week\.csv/.exec(
    readFileSync(join(ROOT, 'docs/simulate.md'), 'utf8'),
  );
  const { stdout } = await tracelearn(command![1].split(' '));
  expect(stdout.replace(/,\w+$/gm, '')).toBe(readFileSync(join(ROOT, 'examples/week.csv'), 'utf8'));
});

test.each([
  [['--days', '0'], '--days is 0'],
  [['--days', '1', '--interval-seconds', '0.5'], '--interval-seconds is 0.5'],
  [['--days', '1', '--trips'], '--trips does not go with --days'],
  [['--no-faults'], '--no-faults is for continuous logs'],
  [['--days', '1', '--truth', 'a.csv', '-o', 'a.csv'], '--truth and --output are both'],
])('the command refuses %j', async (flags, message) => {
  expect(await tracelearn(['simulate', ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
