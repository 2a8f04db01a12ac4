import type { Value } from '../../traces/table.js';
import { toNumber } from '../columns/numbers.js';
import { isList, isObject, type JsonObject } from '../columns/records.js';
import { toText } from '../columns/values.js';
import type { Format } from '../format.js';
import { degreesOfE7 } from '../position.js';
import { timeParser } from '../time/parse.js';
import { PointBuilder } from '../trace-builder.js';
import { fixParser, type WrittenFix } from './fixes.js';
import { jsonItemsOf } from './json-items.js';

// Google's location history, in each of the layouts that it has been exported in.

const LISTS = ['locations', 'semanticSegments', 'rawSignals', 'timelineObjects', 'timelineEdits'];
const MINUTE_MS = 60_000;

type Fields = Omit<WrittenFix, 'line'>;

function fieldAt(value: Value | undefined, ...path: string[]): Value | undefined {
  return path.reduce((inner, key) => (isObject(inner) ? inner[key] : undefined), value);
}

const objectsIn = (list: Value | undefined): JsonObject[] => (isList(list) ? list.filter(isObject) : []);

/** What is no number stays as it is, for the message that rejects it. */
const degrees = (e7: Value | undefined): Value | undefined =>
  Number.isNaN(toNumber(e7)) ? e7 : degreesOfE7(toNumber(e7));

/** Android writes `52.5°, 13.4°` and iOS `geo:52.5,13.4`. In some languages the decimals follow a comma. */
function positionOf(point: Value | undefined): Fields {
  if (isObject(point)) return { lat: degrees(point.latE7), lon: degrees(point.lngE7) };
  const text = toText(point ?? null).replace(/^geo:/, '');
  const [lat, lon] = text.includes('°') ? text.replaceAll('°,', '°').split('°') : text.split(',');
  return { lat, lon };
}

/** Takeout's Records.json, and the Location History.json that came before it. */
function recordFix(record: JsonObject): Fields {
  const { latitudeE7, longitudeE7, altitude, timestamp, timestampMs, accuracy } = record;
  return { lat: degrees(latitudeE7), lon: degrees(longitudeE7), altitude, time: timestamp ?? timestampMs, accuracy };
}

/** The path of a Timeline segment or of Takeout's semantic history. iOS counts minutes from the segment's start. */
function pathFixes(segment: JsonObject, parseTime: (text: string) => number): Fields[] {
  const path = objectsIn(segment.timelinePath).map(({ point, time, durationMinutesOffsetFromStartTime: minutes }) => {
    if (time !== undefined || minutes === undefined) return { ...positionOf(point), time };
    const timeMs = parseTime(toText(segment.startTime ?? null)) + toNumber(minutes) * MINUTE_MS;
    return { ...positionOf(point), time: Number.isNaN(timeMs) ? [segment.startTime ?? null, minutes] : timeMs };
  });
  const semantic = objectsIn(fieldAt(segment, 'activitySegment', 'simplifiedRawPath', 'points'));
  const semanticFix = (point: JsonObject): Fields => ({
    ...positionOf(point),
    time: point.timestamp ?? point.timestampMs,
    accuracy: point.accuracyMeters,
  });
  return [...path, ...semantic.map(semanticFix)];
}

/** The last weeks' raw fixes, in an Android export or in Timeline Edits.json. */
function signalFixes(signal: JsonObject): Fields[] {
  return objectsIn([signal.position ?? fieldAt(signal, 'rawSignal', 'signal', 'position') ?? null]).map((position) => ({
    ...positionOf(position.LatLng ?? position.latLng ?? position.point),
    altitude: position.altitudeMeters,
    time: position.timestamp,
    accuracy: position.accuracyMeters ?? toNumber(position.accuracyMm) / 1000,
  }));
}

/** Each device of an account is a trace, since a tablet at home and a phone on a train are two movers. */
export const googleHistory: Format = {
  async *read(source, _part, context) {
    const builder = new PointBuilder(source, context);
    const parseFix = fixParser(source, context);
    const parseTime = timeParser({ timeZone: context.options.timeZone });
    let hasPaths = false;

    const fixesOf = (item: JsonObject, list: string | undefined): Fields[] => {
      if (list === 'locations') return [recordFix(item)];
      const path = pathFixes(item, parseTime);
      hasPaths ||= path.length > 0;
      // The paths were made from the raw fixes, which follow them in the file.
      const fixes = hasPaths ? path : signalFixes(item);
      if (fixes.length === 0 && list !== undefined)
        context.count('Google records skipped: visits, activities and signals', 1);
      return fixes;
    };

    for await (const items of jsonItemsOf(source, LISTS, context)) {
      for (const { value, line, list } of items) {
        const device = context.options.idColumn === 'none' ? undefined : (value.deviceTag ?? value.deviceId);
        const id = device == null ? undefined : `${context.fileId}/${toText(device)}`;
        for (const fields of fixesOf(value, list)) {
          const fix = parseFix({ line, ...fields });
          if (fix) builder.point(id, fix);
        }
      }
      if (builder.full) yield builder.take();
    }
    if (builder.length > 0) yield builder.take();
  },
};
