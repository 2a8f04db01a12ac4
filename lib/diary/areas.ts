// The areas between which flows are counted.
import Flatbush from 'flatbush';
import { readFileSync } from 'node:fs';
import inPolygon from 'point-in-polygon-hao';
import * as z from 'zod/mini';
import { InputError, messageOf, suggest } from '../errors.js';
import { checked } from '../json.js';
import type { Position } from './position.js';

export interface Areas {
  /** Null for a position that is in none. */
  nameAt(position: Position): string | null;
  centreOf(name: string): Position;
  /** Whether they can take planar positions. */
  readonly planar?: boolean;
}

export async function h3Cells(resolution: number): Promise<Areas> {
  if (!Number.isInteger(resolution) || resolution < 0 || resolution > 15) {
    throw new InputError(
      `--h3 is ${resolution}. Expected a resolution from 0 to 15; the cells of 8 are about 1 km wide.`,
    );
  }
  const { cellToLatLng, latLngToCell } = await import('h3-js');
  return {
    nameAt: ({ x, y }) => latLngToCell(y, x, resolution),
    centreOf(cell) {
      const [y, x] = cellToLatLng(cell);
      return { x, y };
    },
    planar: false,
  };
}

const rings = z.array(z.array(z.array(z.number()).check(z.minLength(2))).check(z.minLength(3)));
const feature = z.object({
  id: z.optional(z.unknown()),
  properties: z.nullish(z.record(z.string(), z.unknown())),
  geometry: z.discriminatedUnion(
    'type',
    [
      z.object({ type: z.literal('Polygon'), coordinates: rings }),
      z.object({ type: z.literal('MultiPolygon'), coordinates: z.array(rings) }),
    ],
    'Expected a Polygon or a MultiPolygon',
  ),
});
const collection = z.object({
  features: z.array(feature, 'Expected a GeoJSON FeatureCollection').check(z.minLength(1)),
});
type Feature = z.infer<typeof feature>;

function readFeatures(path: string): Feature[] {
  let json: unknown;
  try {
    json = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`--zones: ${path} cannot be read as GeoJSON. ${messageOf(error)}`);
  }
  return checked(
    collection,
    (json as { type?: unknown } | null)?.type === 'Feature' ? { features: [json] } : json,
    path,
  ).features;
}

const USUAL_NAMES = [/^zone([ _]?(id|name))?$/i, /^name$/i, /^id$/i];

/** Features of one name are one zone. Without `property`, a name must tell every feature apart. */
function namesOf(features: readonly Feature[], property: string | undefined, path: string): string[] {
  const textsOf = (values: unknown[]): string[] | undefined =>
    values.every((it) => typeof it === 'number' || (typeof it === 'string' && it !== ''))
      ? values.map(String)
      : undefined;
  const valuesOf = (key: string): string[] | undefined => textsOf(features.map(({ properties }) => properties?.[key]));
  const keys = [...new Set(features.flatMap(({ properties }) => Object.keys(properties ?? {})))];
  if (property !== undefined) {
    const names = valuesOf(property);
    if (names) return names;
    throw new InputError(`${path}: not every feature has a "${property}" to name it.${suggest(property, keys)}`);
  }
  const usual = USUAL_NAMES.flatMap((pattern) => keys.filter((key) => pattern.test(key)));
  const candidates = [
    ...usual.map(valuesOf),
    textsOf(features.map(({ id }) => id)),
    ...(keys.length === 1 ? [valuesOf(keys[0])] : []),
  ];
  const names = candidates.find((it) => it && new Set(it).size === features.length);
  if (names) return names;
  if (keys.length === 0) return features.map((_, at) => String(at));
  throw new InputError(
    `${path}: it is not clear what names a zone. Pass --zone-property with one of: ${keys.join(', ')}.`,
  );
}

function boundsOf(ring: readonly number[][]): [number, number, number, number] {
  const box: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of ring) {
    [box[0], box[1], box[2], box[3]] = [
      Math.min(box[0], x),
      Math.min(box[1], y),
      Math.max(box[2], x),
      Math.max(box[3], y),
    ];
  }
  return box;
}

/** The polygons of a GeoJSON file. Where they overlap or touch, the first in the file wins. */
export function zonesIn(path: string, property?: string): Areas {
  const features = readFeatures(path);
  const names = namesOf(features, property, path);
  const closed = (ring: number[][]): number[][] => [...ring, ring[0]];
  const polygons = features.flatMap(({ geometry }, at) =>
    (geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates)
      .filter(({ length }) => length > 0)
      .map((polygon) => ({ name: names[at], rings: polygon.map(closed), box: boundsOf(polygon[0]) })),
  );
  if (polygons.length === 0) throw new InputError(`${path} holds only empty polygons.`);
  const index = new Flatbush(polygons.length);
  const largest = new Map<string, { area: number; centre: Position }>();
  for (const { name, box } of polygons) {
    index.add(...box);
    const area = (box[2] - box[0]) * (box[3] - box[1]);
    const centre = { x: (box[0] + box[2]) / 2, y: (box[1] + box[3]) / 2 };
    if (area >= (largest.get(name)?.area ?? 0)) largest.set(name, { area, centre });
  }
  index.finish();
  const inDegrees = Math.max(-index.minX, index.maxX) <= 180.001 && Math.max(-index.minY, index.maxY) <= 90.001;
  return {
    nameAt({ x, y }) {
      const found = index.search(x, y, x, y, (at) => inPolygon([x, y], polygons[at].rings) !== false);
      return found.length > 0 ? polygons[Math.min(...found)].name : null;
    },
    centreOf: (name) => largest.get(name)!.centre,
    planar: inDegrees ? undefined : true,
  };
}
