import { describe, expect, test } from '@jest/globals';
import { latLngToCell } from 'h3-js';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zonesIn } from '../../lib/diary/areas.js';
import { flowsOf, type FlowOptions } from '../../lib/diary/flows.js';
import { countingContext, type Counts } from '../../lib/pipeline/context.js';
import { datasetOf } from '../../lib/pipeline/dataset.js';
import { recordsOf, tracesOf } from '../../lib/records.js';
import type { TraceBatch } from '../../lib/traces/batch.js';
import { scratchFolder } from '../support/cli.js';
import { BERLIN, cells, commuter, diaryOf, Log, WORK, type Row } from './log.js';

const folder = scratchFolder();
let files = 0;
function fileOf(json: unknown) {
  const path = join(folder, `${files++}.geojson`);
  writeFileSync(path, typeof json === 'string' ? json : JSON.stringify(json));
  return path;
}

const square = (x: number, y: number, half: number) =>
  [-1, 1, 1, -1, -1].map((east, at) => [x + east * half, y + [-1, -1, 1, 1, -1][at] * half]);
const polygon = (properties: object | null, ...coordinates: number[][][]) => ({
  type: 'Feature',
  properties,
  geometry: { type: 'Polygon', coordinates },
});
const zonesOf = (...features: object[]) => fileOf({ type: 'FeatureCollection', features });

const oneWay = new Log('2024-05-13T07:00+02:00').stay(30).go(WORK, 10).stay(30);
const MOVERS = [tracesOf([commuter(2).of('ann'), oneWay.of('bob')]), tracesOf([oneWay.of('cy')])];
const PLANAR = [tracesOf([commuter(1, { x: 5e5, y: 58e5 }, true).of('robot')], { planar: true })];
/** The shop is in neither. */
const homeAndWork = () =>
  zonesOf(polygon({ name: 'west' }, square(13.4, 52.5, 0.01)), polygon({ name: 'east' }, square(13.49, 52.5, 0.01)));

async function flows(options: FlowOptions, batches: TraceBatch[] = MOVERS) {
  const counts: Counts = {};
  const diaries = await Promise.all(batches.map(async (batch) => (await diaryOf(batch)).diary));
  const rows: Row[] = recordsOf(await flowsOf(datasetOf(diaries, countingContext(counts)), options));
  return { rows, counts, brief: cells(rows, 'origin', 'destination', 'trips', 'movers') };
}

test("by default flows are between each mover's own locations", async () => {
  expect(cells((await flows({})).rows, 'id', 'origin', 'destination', 'mode', 'trips', 'movers')).toEqual([
    ['ann', 0, 1, null, 2, 1],
    ['ann', 1, 2, null, 2, 1],
    ['ann', 2, 0, null, 2, 1],
    ['bob', 0, 1, null, 1, 1],
    ['cy', 0, 1, null, 1, 1],
  ]);
});

test('flows between cells count each mover once, and name none', async () => {
  const { rows } = await flows({ h3: 8 });
  const [origin, destination] = [13.4, 13.48835].map((lon) => latLngToCell(BERLIN.y, lon, 8));
  expect(rows).toHaveLength(3);
  expect(rows[0]).toEqual({ origin, destination, mode: null, trips: 4, movers: 3 });
});

test('an end in no zone is null, and is counted', async () => {
  const { brief, rows, counts } = await flows({ zones: homeAndWork(), coordinates: true });
  expect(brief).toEqual([
    ['west', 'east', 4, 3],
    ['east', null, 2, 1],
    [null, 'west', 2, 1],
  ]);
  expect(rows[0].coordinates.map(([lon]: number[]) => lon)).toEqual([expect.closeTo(13.4), expect.closeTo(13.49)]);
  expect(counts['trips with an end at no zone, which is null in the flows']).toBe(4);
});

test('a flow within one area is drawn as a point', async () => {
  expect((await flows({ h3: 0, coordinates: true })).rows).toMatchObject([
    { trips: 8, coordinates: [expect.any(Array)] },
  ]);
});

test('flows of too few movers are left out, however many trips they have', async () => {
  const { brief, counts } = await flows({ zones: homeAndWork(), minMovers: 2 });
  expect(brief).toEqual([['west', 'east', 4, 3]]);
  expect(counts).toMatchObject({ 'flows left out, for having under 2 movers': 2, 'trips left out with them': 4 });
  expect((await flows({ zones: homeAndWork(), minMovers: 4 })).rows).toEqual([]);
});

test('projected zones serve planar input only, and H3 never does', async () => {
  const zones = zonesOf(polygon({ name: 'yard' }, square(5e5, 58e5, 1e4)));
  expect((await flows({ zones }, PLANAR)).brief).toEqual([['yard', 'yard', 3, 1]]);
  await expect(flows({ zones })).rejects.toThrow('is not in degrees');
  await expect(flows({ h3: 8 }, PLANAR)).rejects.toThrow('the input is planar');
});

test.each([
  [{ h3: 16 }, '--h3 is 16'],
  [{ h3: 8, zones: 'zones.geojson' }, 'not both'],
  [{ zoneProperty: 'name' }, 'needs --zones'],
  [{ minMovers: 2 }, 'would leave no flow'],
  [{ h3: 8, minMovers: 1.5 }, '--min-movers is 1.5'],
])('the options %j are refused', (options, message) => expect(flows(options, [])).rejects.toThrow(message));

describe('zones', () => {
  const namesAt = (path: string, xs: number[], property?: string) =>
    xs.map((x) => zonesIn(path, property).nameAt({ x, y: 0 }));

  test('have holes and islands, and the first of two that overlap wins', () => {
    const islands = { type: 'MultiPolygon', coordinates: [[square(0, 0, 0.5)], [square(10, 0, 1)]] };
    const path = zonesOf(
      polygon({ name: 'ring' }, square(0, 0, 3), square(0, 0, 1)),
      { type: 'Feature', properties: { name: 'islands' }, geometry: islands },
      polygon({ name: 'later' }, square(4, 0, 2)),
    );
    expect(namesAt(path, [0, 0.7, 2.5, 3, 5, 8, 10])).toEqual([
      'islands',
      null,
      'ring',
      'ring',
      'later',
      null,
      'islands',
    ]);
  });

  test('are named by a usual property, the id, the only property, or their place in the file', () => {
    const named = (properties: (at: number) => object | null, id?: string) =>
      zonesOf(...[0, 5].map((x, at) => ({ id: id && id + at, ...polygon(properties(at), square(x, 0, 1)) })));
    const paths = [
      named((at) => ({ area: 9, NAME: `n${at}` })),
      named((at) => ({ name: 'same', ID: 10 + at })),
      named(() => ({}), 'f'),
      named((at) => ({ tract: `t${at}` })),
      named(() => null),
    ];
    expect(paths.flatMap((path) => namesAt(path, [5]))).toEqual(['n1', '11', 'f1', 't1', '1']);
    const unclear = named((at) => ({ tract: at, borough: 'Mitte' }));
    expect(() => zonesIn(unclear)).toThrow('--zone-property with one of: tract, borough');
    expect(namesAt(unclear, [0, 5], 'borough')).toEqual(['Mitte', 'Mitte']);
    expect(() => zonesIn(unclear, 'boro')).toThrow('not every feature has a "boro"');
    expect(() => zonesIn(named((at) => (at === 0 ? {} : { name: 'Nord' })))).toThrow('one of: name');
  });

  test.each([
    ['{"type": ', 'cannot be read as GeoJSON'],
    [{ type: 'Topology' }, 'Expected a GeoJSON FeatureCollection'],
    [{ type: 'Feature', geometry: { type: 'Point', coordinates: [0, 0] } }, 'Expected a Polygon or a MultiPolygon'],
    [polygon({}), 'only empty polygons'],
  ])('%j is refused by name', (json, message) => {
    const path = fileOf(json);
    expect(() => zonesIn(path)).toThrow(message);
    expect(() => zonesIn(path)).toThrow(path);
  });
});
