import type { Value } from '../../traces/table.js';
import { accuracyNames, metresInUnitOf, statedAccuracy } from '../accuracy.js';
import { pointsOfWkb } from '../columnar/wkb.js';
import { PointList } from '../point-list.js';
import type { TimeParser } from '../time/parse.js';
import { bestNamed, NAMES } from './names.js';
import { isMissing, parseDegrees, toMetres, toNumber } from './numbers.js';
import { isList, isObject, type JsonObject } from './records.js';
import { quote } from './values.js';

/** `pair` is text such as `52.5, 13.4`, which has no convention for its order. */
export type GeometryKind = 'none' | 'point' | 'pair' | 'line';

/** A cell that is not a geometry. The message names the part that is wrong. */
export class GeometryFault extends Error {}

/** As PostGIS exports a geometry. */
const HEX_WKB = /^(?:\\x)?0[01][\da-f]{16,}$/i;
const WKT = /^(?:SRID=\d+;)?(POINT|LINESTRING|MULTILINESTRING|MULTIPOINT)\s*(ZM|Z|M)?\s*(?:EMPTY|\((.*)\))$/is;

/** Reads cells that hold a point or a whole trace: arrays, objects, GeoJSON, WKT and WKB, also as text. */
export class GeometryReader {
  /** Times that were numbers are still in their own unit. */
  readonly points = new PointList();
  private keys = '';
  private fields: (string | undefined)[] = [];
  private accuracyFields: { readonly key: string; readonly metresInUnit: number }[] = [];

  constructor(
    private readonly parseTime: TimeParser,
    private readonly latFirst: boolean,
    private readonly readsAccuracy = true,
  ) {}

  /** Adds the cell's points to `points`. */
  read(cell: Value): GeometryKind {
    if (isMissing(cell)) return 'none';
    if (typeof cell === 'string') return this.readText(cell.trim());
    if (isList(cell)) return this.readList(cell, 0);
    if (cell instanceof Uint8Array) return this.readWkb(cell);
    if (!isObject(cell)) throw new GeometryFault(quote(cell));
    if (cell.type === 'Feature') return this.read(cell.geometry ?? null);
    if (cell.coordinates === undefined) return this.readObject(cell);
    if (typeof cell.type === 'string' && cell.type.endsWith('Polygon')) throw new GeometryFault(`a ${cell.type}`);
    return this.read(cell.coordinates);
  }

  private readList(list: readonly Value[], depth: number): GeometryKind {
    if (list.length > 0 && typeof list[0] !== 'object') return this.readOrdinates(list);
    if (depth === 0 && list.length > 1 && list.length <= 4 && list.every((item) => item === null)) return 'none';
    for (const item of list) {
      if (isList(item) && item.length > 0 && typeof item[0] !== 'object') this.readOrdinates(item);
      else if (isList(item) && depth === 0 && item[0] !== null) this.readList(item, 1);
      else if (!isObject(item) || this.read(item) !== 'point') throw new GeometryFault(quote(item));
    }
    return 'line';
  }

  private readOrdinates(ordinates: readonly Value[]): 'point' {
    const [first, second] = [toNumber(ordinates[0]), toNumber(ordinates[1])];
    if (Number.isNaN(first + second)) throw new GeometryFault(quote(ordinates));
    // A third ordinate that is text, and no number, can only be the time.
    const thirdIsTime = ordinates.length === 3 && typeof ordinates[2] === 'string' && /\d:\d/.test(ordinates[2]);
    const altitude = thirdIsTime ? NaN : this.number(ordinates[2]);
    const time = this.time(ordinates[thirdIsTime ? 2 : 3]);
    if (this.latFirst) this.points.push(second, first, altitude, time);
    else this.points.push(first, second, altitude, time);
    return 'point';
  }

  private readObject(object: JsonObject): GeometryKind {
    const keys = Object.keys(object);
    if (keys.join() !== this.keys) {
      this.keys = keys.join();
      this.fields = [NAMES.lon, NAMES.lat, NAMES.altitude, NAMES.time].map((tests) => bestNamed(keys, tests)[0]);
      const accuracyKeys = this.readsAccuracy ? accuracyNames(keys) : [];
      this.accuracyFields = accuracyKeys.map((key) => ({ key, metresInUnit: metresInUnitOf(key) }));
    }
    const [x, y, altitude, time] = this.fields.map((field) => (field === undefined ? undefined : object[field]));
    if (x === undefined || y === undefined) throw new GeometryFault(quote(object));
    if (isMissing(x) && isMissing(y)) return 'none';
    let accuracyM = NaN;
    for (const { key, metresInUnit } of this.accuracyFields)
      accuracyM ||= statedAccuracy(toMetres(object[key], metresInUnit, false));
    this.points.push(this.number(x), this.number(y), this.number(altitude), this.time(time), accuracyM);
    return 'point';
  }

  private readText(text: string): GeometryKind {
    const wkt = WKT.exec(text);
    if (wkt) return this.readWkt(wkt[1].toUpperCase(), wkt[2]?.toUpperCase(), wkt[3]);
    if (/^[[{]/.test(text)) return this.read(parseLiteral(text));

    if (HEX_WKB.test(text)) return this.readWkb(Buffer.from(text.replace('\\x', ''), 'hex'));

    const bare = text.replace(/^geo:|^\(|\)$/g, '');
    const parts = [';', ', ', ',', ' '].map((separator) => bare.split(separator, 3)).find(({ length }) => length === 2);
    const [lon = '', lat = ''] = (this.latFirst ? parts?.reverse() : parts) ?? [];
    const [x, y] = [parseDegrees(lon, 'EW'), parseDegrees(lat, 'NS')];
    if (Number.isNaN(x + y)) throw new GeometryFault(quote(text));
    this.points.push(x, y, NaN, NaN);
    return 'pair';
  }

  private readWkb(bytes: Uint8Array): GeometryKind {
    const { x, y, altitudeM, timeMs } = pointsOfWkb([bytes], false, (_, problem) => {
      throw new GeometryFault(`a value that ${problem}`);
    });
    x.forEach((_, at) => this.points.push(x[at], y[at], altitudeM[at], timeMs[at]));
    // The type follows the byte order, and is 1 for a point.
    const type = bytes[0] === 1 ? bytes[1] + 256 * bytes[2] : bytes[4] + 256 * bytes[3];
    return type % 1000 !== 1 ? 'line' : x.length > 0 ? 'point' : 'none';
  }

  private readWkt(type: string, dimensions: string | undefined, body = ''): GeometryKind {
    const positions = body.replace(/[()]|EMPTY/gi, '').split(',');
    const before = this.points.length;
    for (const position of positions.filter((text) => text.trim() !== '')) {
      const ordinates: Value[] = position.trim().split(/\s+/);
      if (dimensions === 'M') ordinates.splice(2, 0, null);
      this.readOrdinates(ordinates);
    }
    if (type !== 'POINT') return 'line';
    return this.points.length > before ? 'point' : 'none';
  }

  private number(value: Value | undefined): number {
    const number = toNumber(value);
    if (Number.isNaN(number) && !isMissing(value)) throw new GeometryFault(quote(value));
    return number;
  }

  private time(value: Value | undefined): number {
    if (typeof value !== 'string' || isMissing(value) || !Number.isNaN(toNumber(value))) return this.number(value);
    const ms = this.parseTime(value);
    if (Number.isNaN(ms)) throw new GeometryFault(`${quote(value)} for a time`);
    return ms;
  }
}

/** JSON, or a list as Python prints it. */
export function parseLiteral(text: string): Value {
  const json = /[('nN]/.test(text) ? asJson(text) : text;
  try {
    return JSON.parse(json) as Value;
  } catch {
    throw new GeometryFault(quote(text));
  }
}

function asJson(text: string): string {
  if (text.includes('"')) return text;
  const brackets = text.replaceAll('(', '[').replaceAll(')', ']');
  return brackets.replaceAll("'", '"').replace(/\b(?:None|nan|NaN)\b/g, 'null');
}
