import { beforeAll, describe, expect, test } from '@jest/globals';
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { ALL_TABLES } from '../../lib/diary/diary.js';
import { Plane } from '../../lib/diary/position.js';
import { circleAround } from '../../lib/diary/circles.js';
import { decodePaths } from '../../lib/report/path-codec.js';
import { nearestM, positionsIn } from '../diary/invariants.js';
import { BERLIN, cells, commuter, csvOf, HOME, KEY, Log, SHOP, total, WORK } from '../diary/log.js';
import { parseLines, rowsOf, scratchFolder, tracelearn } from '../support/cli.js';
import { dataPath, describeWithData } from '../support/needs.js';
import { describeWithPython, python } from '../support/python.js';
import { pageDataOf } from '../support/report.js';
import { readLines, toLines } from '../support/traces.js';

const cwd = scratchFolder();
const at = (...names: string[]) => join(cwd, ...names);
const textOf = (...names: string[]) => readFileSync(at(...names), 'utf8');
const diary = (...args: string[]) => tracelearn(['diary', ...args], { cwd, env: { TRACELEARN_KEY: undefined } });
const rows = (...args: string[]) => rowsOf(['diary', ...args], { cwd });
const refusal = (message: string) => ({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
const filesOf = (extension: string) => ALL_TABLES.map((name) => `${name}.${extension}`).sort();

const START = '2024-05-13T07:00+02:00';
const errand = () => new Log(START).stay(60).go(WORK, 10).stay(30);

beforeAll(() => {
  writeFileSync(at('week.csv'), csvOf([commuter(5).reappear(SHOP, 20).stay(30).of('ann@example.org')]));
  writeFileSync(at('errand.csv'), csvOf([errand().of('ann')]));
  writeFileSync(at('secret.key'), `${KEY}\n`);
});

describe('one table', () => {
  test('is trips by default, and with --no-modes has none', async () => {
    const [trip] = await rows('errand.csv');
    expect(trip).toMatchObject({ id: 'ann', trip: 0, duration_s: 600, main_mode: expect.any(String) });
    expect(await rows('errand.csv', '--no-modes')).toEqual([{ ...trip, main_mode: null }]);
  });

  test('has rounded columns beside the exact ones in CSV and as text', async () => {
    const [csv, table] = await Promise.all(['csv', 'table'].map((it) => diary('errand.csv', '--format', it)));
    expect(csv.stdout).toContain('duration_min,duration_s,distance_km,distance_m');
    expect(csv.stdout).toMatch(/\nann,0,2024-05-13T08:00:00\+02:00,2024-05-13T08:10:00\+02:00,\d+,\d+,10,600,6,\d{4}/);
    expect(table.stdout).toMatch(/ 10\.0 +600 +6\.00 .* 13\.400000 +52\.500000 /);
  });

  test('has its days in the zone of --time-zone, unless --local-zone names another', async () => {
    const zoneWith = async (...flags: string[]) => (await rows('errand.csv', '--rows', 'days', ...flags))[0].zone;
    expect(await zoneWith('--time-zone', 'Asia/Tokyo')).toBe('Asia/Tokyo');
    expect(await zoneWith('--time-zone', 'Asia/Tokyo', '--local-zone', 'auto')).toBe('Europe/Berlin');
    expect(await zoneWith('--time-zone', 'Asia/Tokyo', '--local-zone', '+03:00')).toBe('+03:00');
  });

  test('keeps integer and hostile ids, and joins the traces of one id', async () => {
    const hostile = ['__proto__', '</script>"a,b"\n', '007', ' 7'];
    const { coordinates } = errand();
    const halves = [coordinates.slice(40), coordinates.slice(0, 40)];
    writeFileSync(at('ids.jsonl'), toLines(halves.flatMap((it) => hostile.map((id) => ({ id, coordinates: it })))));
    const trips = await rows('ids.jsonl', '--report', 'ids.html');
    expect(cells(trips, 'id', 'duration_s')).toEqual(hostile.map((id) => [id, 600]));
    expect(pageDataOf(at('ids.html')).diary!.movers.map(({ items }) => items.length)).toEqual([3, 3, 3, 3]);

    const large = ['9007199254740993', '9007199254740992'];
    writeFileSync(
      at('large.jsonl'),
      large.map((id) => `{"id":${id},"coordinates":${JSON.stringify(coordinates)}}\n`).join(''),
    );
    const { stdout } = await diary('large.jsonl', '--rows', 'flows', '--format', 'csv', '--no-modes');
    expect(stdout.split('\n').slice(1, -1)).toEqual(large.map((id) => `${id},0,1,,1,1`));
  });

  test('of movers with no trip is empty, and the summary says why and where to look', async () => {
    writeFileSync(at('odd.csv'), 'id,lon,lat,time\na,8,47,1715580000\nb,8,47,\nb,8.1,47,\nc,0,0,1715580000\n');
    const { status, stdout, stderr } = await diary('odd.csv');
    const reasons = ['too few points', 'no times', 'no valid points'];
    expect([status, stdout]).toEqual([0, '']);
    for (const reason of reasons) expect(stderr).toContain(`1 mover with no trip: ${reason} (see --rows movers)`);
    expect(cells(await rows('odd.csv', '--rows', 'movers'), 'id', 'na_reason')).toEqual(
      reasons.map((reason, row) => ['abc'[row], reason]),
    );
  });

  test.each([
    [['--h3', '8'], '--h3 is for flows'],
    [['--no-modes', '--min-confidence', '0.5'], '--no-modes uses no model'],
    [['--key-file', 'secret.key'], '--key-file hides nothing by itself'],
    [['--pseudonyms'], 'needs a secret key'],
    [['-o', 'errand.csv', '--overwrite'], 'which this job reads'],
    [['-o', 'new', '--format', 'table'], '--format table is for one table'],
  ])('%j is refused', async (flags, message) => {
    expect(await diary('errand.csv', ...flags)).toMatchObject(refusal(message));
  });
});

describe('a folder', () => {
  test('holds every table, each as --rows gives it', async () => {
    await rows('week.csv', '-o', 'all', '--format', 'jsonl');
    expect(readdirSync(at('all'))).toEqual(filesOf('jsonl'));
    for (const name of ALL_TABLES) {
      const alone = await rows('week.csv', '--rows', name);
      expect([alone.length > 0, readLines(at('all', `${name}.jsonl`))]).toEqual([true, alone]);
    }
  });

  test.each(['tsv', 'parquet', 'geoparquet', 'arrow'])('can be of %s', async (format) => {
    await rows('errand.csv', '-o', format, '--format', format, '--no-modes');
    expect(readdirSync(at(format))).toEqual(filesOf(format));
  });

  test('of GeoJSON has a geometry for every row that has a place', async () => {
    await rows('week.csv', '-o', 'map', '--format', 'geojson', '--h3', '8');
    const typesIn = (name: string) => {
      const features: { geometry: { type: string } | null }[] = JSON.parse(textOf('map', `${name}.geojson`)).features;
      return [...new Set(features.map(({ geometry }) => geometry?.type ?? 'none'))].join();
    };
    expect(Object.fromEntries(ALL_TABLES.map((name) => [name, typesIn(name)]))).toEqual({
      ...{ movers: 'none', stays: 'Point', locations: 'Point', days: 'LineString,Point' },
      ...{ trips: 'LineString', legs: 'LineString', gaps: 'LineString', flows: 'LineString' },
    });
  });

  test('of an empty input keeps the columns, and says that it is empty', async () => {
    writeFileSync(at('empty.csv'), 'id,lon,lat,time\n');
    await rows('errand.csv', '-o', 'full');
    expect((await diary('empty.csv', '-o', 'empty', '--report', 'empty.html')).stderr).toContain('holds no fixes');
    for (const file of filesOf('csv')) expect(textOf('empty', file)).toBe(`${textOf('full', file).split('\n')[0]}\n`);
  });

  test('replaces a diary when asked, with its own report, and through a link', async () => {
    const flags = ['-o', 'again', '--report', 'again/diary.html'];
    await rows('errand.csv', ...flags);
    expect(await diary('errand.csv', ...flags)).toMatchObject(refusal('--overwrite'));
    symlinkSync(at('again'), at('link'));
    await rows('errand.csv', ...flags.with(1, 'link'), '--overwrite', '--format', 'tsv');
    expect(readdirSync(at('again'))).toEqual([...filesOf('tsv'), 'diary.html'].sort());
    expect(lstatSync(at('link')).isSymbolicLink()).toBe(true);
  });

  test("never replaces a stranger's files, nor its own input", async () => {
    const log = textOf('errand.csv');
    mkdirSync(at('fleet'));
    for (const file of ['movers.csv', 'trips.csv']) writeFileSync(at('fleet', file), log);
    expect(await diary('errand.csv', '-o', 'fleet', '--overwrite')).toMatchObject(refusal('never replaced'));
    for (const file of filesOf('csv')) writeFileSync(at('fleet', file), log);
    for (const input of ['fleet/trips.csv', 'fleet', 'fle*/t*.csv']) {
      expect(await diary(input, '-o', 'fleet', '--overwrite')).toMatchObject(refusal('which this job reads'));
    }
    expect(textOf('fleet', 'trips.csv')).toBe(log);
  });

  test('appears whole or not at all, and a failure leaves the old one', async () => {
    // Flows come last, and H3 cannot take planar positions.
    const failing = [
      'errand.csv',
      '--planar',
      '--h3',
      '8',
      '--no-modes',
      '--gap-minutes',
      '1',
      '--stay-radius-m',
      '0.001',
    ];
    expect(await diary(...failing, '-o', 'never')).toMatchObject(refusal('planar'));
    expect(existsSync(at('never'))).toBe(false);
    await rows('week.csv', '-o', 'kept');
    const before = textOf('kept', 'trips.csv');
    expect(await diary(...failing, '-o', 'kept', '--overwrite')).toMatchObject(refusal('planar'));
    expect(textOf('kept', 'trips.csv')).toBe(before);
    expect(readdirSync(cwd).filter((name) => name.includes('partial'))).toEqual([]);
  });
});

test('a shared diary shows no home, workplace, id, file name or key, in rows or in its report', async () => {
  const flags = ['--hide-homes', '--pseudonyms', '--key-file', 'secret.key', '--coordinates', '--format', 'jsonl'];
  const { status, stderr } = await diary('week.csv', ...flags, '-o', 'shared', '--report', 'shared.html');
  expect([status, stderr]).toEqual([
    0,
    expect.stringMatching(/\n[\d.]+ km of travel removed there\n[^]*not anonymity/),
  ]);

  const page = pageDataOf(at('shared.html'));
  const texts = filesOf('jsonl').map((file) => textOf('shared', file));
  expect([...texts, JSON.stringify(page)].join()).not.toMatch(/ann@|week\.csv|secret\.key|long enough/);
  expect(page.diary!.movers[0].anchors).toEqual([]);

  const paths = decodePaths(gunzipSync(Buffer.from(/id="paths">([^<]+)/.exec(textOf('shared.html'))![1], 'base64')));
  const drawn = paths.flatMap(({ x, y }) => Array.from(x, (_, point) => ({ x: x[point], y: y[point] })));
  for (const spot of [HOME, WORK]) {
    const { origin } = circleAround(new Plane(BERLIN, false).at(...spot), false, { key: KEY, radiusM: 400 });
    for (const positions of [drawn, positionsIn(texts.flatMap(parseLines))]) {
      // The page rounds positions to about a metre.
      expect(nearestM(origin, positions)).toBeGreaterThan(399);
      expect(nearestM(origin, positions)).toBeLessThan(500);
    }
  }

  const fromEnvironment = await rowsOf(['diary', 'week.csv', '--pseudonyms'], { cwd, env: { TRACELEARN_KEY: KEY } });
  expect(fromEnvironment[0].id).toBe(page.diary!.movers[0].id);
});

describeWithPython('a diary in GeoParquet', () => {
  const DESCRIBE = `
import sys, geopandas
for path in sys.argv[1:]:
    frame = geopandas.read_parquet(path)
    print(*sorted(set(frame.geom_type)), frame.is_valid.all(), frame.crs and frame.crs.name)`;

  test('has valid geometries for GeoPandas, and claims no CRS for planar input', async () => {
    writeFileSync(at('yard.csv'), csvOf([commuter(1, { x: 5e5, y: 58e5 }, true).of('robot')]));
    await rows('yard.csv', '--planar', '--no-modes', '--rows', 'stays', '-o', 'yard.geoparquet');
    await rows('week.csv', '-o', 'geo', '--format', 'geoparquet', '--h3', '6');
    const paths = ['locations', 'trips', 'gaps'].map((name) => at('geo', `${name}.geoparquet`));
    expect(python(DESCRIBE, ...paths, at('yard.geoparquet')).split('\n')).toEqual([
      ...['Point', 'LineString', 'LineString'].map((type) => `${type} True WGS 84 (CRS84)`),
      'Point True None',
      '',
    ]);
  });
});

describeWithData("a diary of three people's GeoLife logs", () => {
  test('holds no more travel than was recorded, no leg of a day, and no fast walk', async () => {
    const legs = await rows(dataPath('logs', 'geolife-logs.parquet'), '--rows', 'legs');
    expect(total(legs, 'distance_m')).toBeGreaterThan(2_000_000);
    expect(total(legs, 'distance_m')).toBeLessThanOrEqual(3_076_000);
    expect(legs.filter((leg) => leg.duration_s >= 86_400)).toEqual([]);
    const walks = legs.filter((leg) => leg.pred_modality === 'walk');
    expect(walks.length).toBeGreaterThan(100);
    expect(walks.filter((leg) => (3.6 * leg.distance_m) / leg.duration_s > 10)).toEqual([]);
  });
});
