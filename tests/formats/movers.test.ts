import { expect, test } from '@jest/globals';
import type { TraceBatch } from '../../lib/traces/batch.js';
import * as samples from '../devices/samples.js';
import { accuraciesOf, readContents } from '../support/read-traces.js';
import { toLines } from '../support/traces.js';

const { T0 } = samples;
const JOIN = { joinById: true };

const fixes = (...seconds: number[]) =>
  seconds.map((second): samples.Point => [8 + second / 1e4, 47, 1, T0 + second * 1000]);
const outline = ({ traces }: Awaited<ReturnType<typeof readContents>>) =>
  traces.map((trace) => [(trace as { id?: unknown }).id, ...trace.coordinates.map((point) => (point[3]! - T0) / 1000)]);
const pointLabelsOf = ([{ pointLabels }]: TraceBatch[]) =>
  Array.from(pointLabels!.codes, (code) => pointLabels!.names[code] ?? null);

const TRIPS = toLines([
  { id: 1, user: 'ann', city: 'Bern', coordinates: fixes(9, 8), point_accuracy_m: [9, 8] },
  { id: 2, user: 'bob', city: 'Chur', coordinates: [] },
  { id: 3, user: 'ann', city: 'Bern', coordinates: fixes(1, 2) },
]);

test('rows that share an id become one trace in order of time, and keep what they agree on', async () => {
  const read = await readContents({ 'a.jsonl': TRIPS }, { ...JOIN, idColumn: 'user' });
  expect(outline(read)).toEqual([['ann', 1, 2, 8, 9], ['bob']]);
  expect(read.traces).toMatchObject([
    { user: 'ann', city: 'Bern', input_id: null },
    { user: 'bob', city: 'Chur', input_id: 2 },
  ]);
  expect(accuraciesOf(read.batches)).toEqual([NaN, NaN, 8, 9]);
  expect(read.counts).toMatchObject({ 'traces have no "input_id", on which the points disagree': 1 });
});

test('whole traces join the point rows of the same id', async () => {
  const files = { 'a.jsonl': TRIPS, 'b.csv': `id,time,lon,lat\n3,${T0},8,47\n3,${T0 + 3000},8.0003,47` };
  expect(outline(await readContents(files, JOIN))).toEqual([['1', 8, 9], ['2'], ['3', 0, 1, 2, 3]]);
});

test('rows with no ids stay apart, unless each file is to be one trace', async () => {
  const files = { 'a.jsonl': toLines([{ coordinates: fixes(1) }, { coordinates: fixes(0) }]) };
  expect(outline(await readContents(files, JOIN))).toEqual([
    ['a:1', 1],
    ['a:2', 0],
  ]);
  expect(outline(await readContents(files, { ...JOIN, idColumn: 'none' }))).toEqual([['a', 0, 1]]);
});

test('an empty id is refused, unless one mover has every fix', async () => {
  const files = { 'a.jsonl': toLines(['x', null].map((id, second) => ({ id, coordinates: fixes(second) }))) };
  await expect(readContents(files, JOIN)).rejects.toThrow('a.jsonl:2: column "id" is empty');
  expect(outline(await readContents(files, { mover: 'me' }))).toEqual([['me', 0, 1]]);
});

test('labels stay with their points, and a mover has one only if they all agree', async () => {
  const rows = [
    { id: 'a', modality: null, coordinates: fixes(2, 3), point_labels: ['walk', 'bus'] },
    { id: 'a', modality: 'walk', coordinates: fixes(0) },
    { id: 'b', modality: 'car', coordinates: fixes(0) },
    { id: 'b', modality: null, coordinates: fixes(1) },
  ];
  const { traces, batches } = await readContents({ 'a.jsonl': toLines(rows) }, JOIN);
  expect(pointLabelsOf(batches)).toEqual(['walk', 'walk', 'bus', 'car', null]);
  expect(traces).toMatchObject([{ modality: null }, { modality: 'car' }]);
});

const tracks = (...lists: samples.Point[][]) =>
  `<gpx>${lists.map((points) => `<trk><trkseg>${samples.trkpts(points)}</trkseg></trk>`).join('')}</gpx>`;
const folderOfPoint = ([x, y, , t]: samples.Point) =>
  `<Folder><Placemark><TimeStamp><when>${samples.iso(t)}</when></TimeStamp>` +
  `<Point><coordinates>${x},${y}</coordinates></Point></Placemark></Folder>`;

test('the tracks of a device file are one mover, named after it', async () => {
  const files = {
    'ride.gpx': tracks(fixes(5, 6), fixes(0)),
    'walk.kml': `<kml>${fixes(2, 1).map(folderOfPoint).join('')}</kml>`,
  };
  expect(outline(await readContents(files)).map(([id]) => id)).toEqual(['ride', 'ride#2', 'walk', 'walk#2']);
  expect(outline(await readContents(files, JOIN))).toEqual([
    ['ride', 0, 5, 6],
    ['walk', 1, 2],
  ]);
});

test("a GeoLife user's files are one mover, with the labels on its points", async () => {
  const files = {
    '010/Trajectory/1.plt': samples.plt(fixes(0, 1)),
    '010/Trajectory/2.plt': samples.plt(fixes(2, 3)),
    '010/labels.txt': 'Start Time\tEnd Time\tTransportation Mode\n2024/05/02 09:00:01\t2024/05/02 09:00:02\tbus\n',
    '011/Trajectory/3.plt': samples.plt(fixes(0)),
  };
  const read = await readContents(files, { ...JOIN, idColumn: 'user' });
  expect(outline(read)).toEqual([
    ['010', 0, 1, 2, 3],
    ['011', 0],
  ]);
  expect(pointLabelsOf(read.batches)).toEqual([null, 'bus', 'bus', null, null]);
});

test('files that use one id far apart are two movers, unless the user names one', async () => {
  const at = (lat: number, ...seconds: number[]) =>
    toLines([{ id: 'x', coordinates: fixes(...seconds).map(([x, , z, t]) => [x, lat, z, t]) }]);
  const files = { 'a.jsonl': at(47, 0, 2, 4), 'b.jsonl': at(48, 1, 3, 5) };
  expect(outline(await readContents(files, JOIN))).toEqual([
    ['x', 0, 2, 4],
    ['x', 1, 3, 5],
  ]);
  expect(outline(await readContents(files, { mover: 'me' }))).toEqual([['me', 0, 1, 2, 3, 4, 5]]);
});

test('a mover needs a name, and no other source of ids', async () => {
  await expect(readContents({ a: TRIPS }, { mover: '' })).rejects.toThrow('--mover is empty');
  await expect(readContents({ a: TRIPS }, { mover: 'me', idColumn: 'user' })).rejects.toThrow('Pass only one.');
});
