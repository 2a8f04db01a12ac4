import { describe, expect, test } from '@jest/globals';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { traceOfMessage } from '../../lib/formats/message.js';
import type { ReadOptions } from '../../lib/formats/options.js';
import { planInput } from '../../lib/formats/plan.js';
import { pointTable, traceTable } from '../../lib/formats/write/trace-tables.js';
import { writeTables } from '../../lib/formats/write/write.js';
import { datasetOf } from '../../lib/pipeline/dataset.js';
import { takePoints } from '../../lib/traces/points.js';
import * as samples from '../devices/samples.js';
import { scratchFolder } from '../support/cli.js';
import { accuraciesOf, readContents, readPaths } from '../support/read-traces.js';
import { toLines } from '../support/traces.js';

const { T0, WALK } = samples;
const scratch = scratchFolder();

const csv = (header: string, cells: readonly (string | number)[]) =>
  [`time,lon,lat,${header}`, ...cells.map((cell, row) => `${T0 + row * 1000},8.5,47.5,${cell}`)].join('\n');
const pointLines = (fields: readonly object[]) =>
  toLines(fields.map((own, row) => ({ time: T0 + row * 1000, lon: 8.5, lat: 47.5, ...own })));
const read = async (content: string | Buffer, options?: ReadOptions) =>
  accuraciesOf((await readContents({ a: content }, options)).batches);

describe('a column of point rows', () => {
  test.each([
    ...['accuracy', 'horizontal_accuracy', 'horizontalAccuracy', 'hacc', 'hAcc', 'h_acc', 'accuracy_m', 'eph', 'acc'],
    ...['gps_accuracy', 'Accuracy (m)', 'accuracy_meters', 'locationHorizontalAccuracy(m)', 'coords.accuracy'],
  ])('is found as %s', async (name) => {
    expect(await read(csv(name, [8, 12, 30]))).toEqual([8, 12, 30]);
  });

  test.each([
    ['Accuracy (ft)', [30.48, 60.96]],
    ['hacc_mm', [0.1, 0.2]],
    ['HDOP', [500, 1000]],
  ])('is brought from %s to metres', async (name, metres) => {
    expect(await read(csv(name, [100, 200]))).toEqual(metres.map(Math.fround));
  });

  test.each([
    ['vertical_accuracy', [8, 12]],
    ['speedAccuracy', [8, 12]],
    ['bearing.accuracy', [8, 12]],
    ['accuracy (%)', [80, 90]],
    ['vdop', [1, 2]],
    ['accuracy', ['high', 'low']],
    ['accuracy', [0, -1]],
    ['acc', [0, 1]],
    ['acc', [9.81, 9.7]],
    ['acc', [-4, 5, 6]],
    ['acc', [981, 1003]],
    ['acc,acc_x', ['9,1', '10,2']],
    ['mmsi,accuracy', ['7,1', '7,0']],
  ])('is not %s with %j', async (name, cells) => {
    expect((await readContents({ a: csv(name, cells) })).batches[0].points).not.toHaveProperty('accuracyM');
  });

  test('states nothing where it is empty, zero, negative or no number', async () => {
    expect(await read(csv('accuracy', [5, '', 0, -1, 'poor', '7 m', 1e99]))).toEqual([5, NaN, NaN, NaN, NaN, 7, NaN]);
  });

  test('gives way to HDOP in the rows where it states nothing, and the summary names both', async () => {
    const path = join(scratch, 'both.csv');
    writeFileSync(path, csv('hdop,accuracy', ['1,8', '2,0']));
    expect(accuraciesOf((await readPaths([path])).batches)).toEqual([8, 10]);
    expect((await planInput([path])).notes).toEqual([
      expect.stringContaining('accuracy = accuracy or else hdop (times 5 m)'),
    ]);
  });

  test('passes through as well only if it is constant', async () => {
    const { traces, batches } = await readContents({ a: csv('accuracy', [8, 8]) });
    expect([traces, accuraciesOf(batches)]).toMatchObject([[{ accuracy: '8' }], [8, 8]]);
    expect((await readContents({ a: csv('accuracy', [8, 9]) })).traces[0]).not.toHaveProperty('accuracy');
  });

  test('can be named or turned off', async () => {
    const content = csv('radius,accuracy,grade', ['1,8,A', '2,9,B']);
    expect(await read(content, { accuracyColumn: 'radius' })).toEqual([1, 2]);
    expect(await read(content, { accuracyColumn: 'none' })).toEqual([NaN, NaN]);
    await expect(read(content, { accuracyColumn: 'radios' })).rejects.toThrow('"radios", which --accuracy-column');
    await expect(read(content, { accuracyColumn: 'grade' })).rejects.toThrow('has "A". Expected metres.');
  });

  test('may lie within an object, or first appear late in a file', async () => {
    const nested = [8, 9].map((horizontal_accuracy) => ({ properties: { horizontal_accuracy, vertical_accuracy: 3 } }));
    expect(await read(pointLines(nested))).toEqual([8, 9]);
    const late = Array.from({ length: 9000 }, (_, row) => (row === 2000 ? { accuracy: 6 } : {}));
    expect((await read(pointLines(late)))[2000]).toBe(6);
  });

  test('stays with its fix when rows are skipped and sorted', async () => {
    const content = `id,time,lon,lat,accuracy\na,${T0 + 9000},8,47,1\nb,${T0},8,47,2\na,${T0},8,99,3\na,${T0},8,47,4`;
    expect(await read(content, { onError: 'skip' })).toEqual([4, 1, 2]);
  });
});

const LINE = WALK.map(([x, y]) => [x, y]);
const gpxWith = (...extras: string[]) =>
  `<gpx><trk><trkseg>${extras.map((extra) => `<trkpt lat="47" lon="8">${extra}</trkpt>`).join('')}</trkseg></trk></gpx>`;
const at = { lon: 8, lat: 47 };
const position = { LatLng: '47°, 8°', timestamp: samples.iso(T0) };

test.each<[string, string | Buffer, number[]]>([
  ['GPX', gpxWith('', '<hdop>1.5</hdop><vdop>9</vdop>', '<hdop>?</hdop>'), [NaN, 7.5, NaN]],
  [
    'GPX extensions',
    gpxWith(
      '<hdop>9</hdop><extensions><hAcc>3</hAcc><vAcc>1</vAcc></extensions>',
      '<extensions><a:point><a:accuracy>4</a:accuracy></a:point></extensions>',
    ),
    [3, 4],
  ],
  ['NMEA', [samples.rmc(WALK[0]), samples.gga(WALK[0]), samples.rmc(WALK[1])].join('\n'), [5, NaN]],
  [
    'FIT',
    samples.fitFile([
      ...[0x40, 0, 0, 20, 0, 3, ...[0, 4, 0x85], ...[1, 4, 0x85], ...[31, 1, 2]],
      ...[7, 255].flatMap((metres) => [0, ...samples.littleEndian(1e8), ...samples.littleEndian(1e8), metres]),
    ]),
    [7, NaN],
  ],
  ['Google Records', JSON.stringify({ locations: [{ ...samples.googleRecord(WALK[0]), accuracy: 25 }] }), [25]],
  ['Google Timeline', JSON.stringify({ rawSignals: [{ position: { ...position, accuracyMeters: 13 } }] }), [13]],
  ['OwnTracks', JSON.stringify([{ ...samples.ownTracksMessage(WALK[0]), acc: 2, vac: 9 }]), [2]],
  ['GeoJSON points', samples.collection(samples.feature('Point', LINE[0], { horizontal_accuracy: 30 })), [30]],
  [
    'a GeoJSON line',
    samples.collection(samples.feature('LineString', LINE, { coordinateProperties: { hAccs: [2, null] } })),
    [2, NaN],
  ],
  ['points that are objects', toLines([{ id: 1, points: [at, { ...at, accuracy: 4 }] }]), [NaN, 4]],
  [
    'lists beside traces, unless of another length',
    toLines([[3, 4], [5]].map((accuracy) => ({ coordinates: LINE, accuracy }))),
    [3, 4, NaN, NaN],
  ],
])('reads the accuracy of %s, unless told not to', async (_, content, metres) => {
  expect(await read(content)).toEqual(metres);
  expect(await read(content, { accuracyColumn: 'none' })).toEqual(metres.map(() => NaN));
});

test('a message states accuracy in a list or in its points', () => {
  expect([...traceOfMessage({ coordinates: LINE, accuracy: [3, 0] }, false).points.accuracyM!]).toEqual([3, NaN]);
  expect([...traceOfMessage({ locations: [{ ...at, hdop: 2 }] }, false).points.accuracyM!]).toEqual([10]);
  expect(traceOfMessage({ coordinates: LINE, accuracy: 'high' }, false).points).not.toHaveProperty('accuracyM');
});

test('files with and without accuracy share a batch, and a copy of a trace keeps its own', async () => {
  const { batches } = await readContents({ a: gpxWith(''), b: gpxWith('<hdop>1</hdop>', '<hdop>2</hdop>') });
  expect([...takePoints(batches[0].points, [1, 0]).accuracyM!]).toEqual([5, 10, NaN]);
});

describe.each([
  ['trace', traceTable],
  ['point', pointTable],
])('converting to one row a %s keeps the accuracy', (each, toTable) => {
  const rows = ['a,', 'a,4.7', 'a,12.3456789', 'b,', 'b,', 'c,9'];

  test.each(['csv', 'jsonl', 'geojson', 'parquet', 'geoparquet', 'arrow'])('as %s', async (extension) => {
    const output = join(scratch, `${each}.${extension}`);
    const { batches } = await readContents({ a: csv('id,accuracy', rows) });
    await writeTables(datasetOf(batches.map(toTable)), { output });
    expect(accuraciesOf((await readPaths([output])).batches)).toEqual(
      [NaN, 4.7, 12.3456789, NaN, NaN, 9].map(Math.fround),
    );
  });
});

test('a constant accuracy_m is written once, with the digits that it had', async () => {
  const { columns } = pointTable((await readContents({ a: csv('accuracy_m', [4.7, 4.7]) })).batches[0]);
  expect(columns.filter(({ name }) => name.includes('accuracy'))).toMatchObject([{ values: [4.7, 4.7] }]);
});
