import type { Value } from '../../traces/table.js';
import { METRES_PER_HDOP, statedAccuracy } from '../accuracy.js';
import { isMissing, toNumber } from '../columns/numbers.js';
import { quote } from '../columns/values.js';
import type { ReadContext } from '../format.js';
import { NO_POSITION } from '../position.js';
import type { Source } from '../source.js';
import { timeParser } from '../time/parse.js';
import type { Fix } from '../trace-builder.js';

/** A point as its file writes it. */
export interface WrittenFix {
  readonly line: number;
  lon?: Value;
  lat?: Value;
  altitude?: Value;
  time?: Value;
  /** In metres. */
  accuracy?: Value;
  hdop?: Value;
}

/** No device groups thousands, but some write a decimal comma. */
const numberOf = (value: Value | undefined): number =>
  toNumber(typeof value === 'string' ? value.replace(',', '.') : value);

/** Gives undefined for a fix that has no position, which it counts, and for a bad one, which it rejects. */
export function fixParser(source: Source, context: ReadContext): (fix: WrittenFix) => Fix | undefined {
  // These formats define their own units, so --time-unit is not meant for them.
  const parseTime = timeParser({ timeZone: context.options.timeZone, dateOrder: context.options.dateOrder });
  return ({ line, lon, lat, altitude, time, accuracy, hdop }) => {
    const [x, y, altitudeM] = [numberOf(lon), numberOf(lat), numberOf(altitude)];
    const timeMs = typeof time === 'string' || typeof time === 'number' ? parseTime(time) : NaN;
    let fault: string | undefined;
    if (Number.isNaN(x + y)) {
      if (isMissing(lon) && isMissing(lat)) return void context.count(NO_POSITION, 1);
      fault = `the position has longitude ${quote(lon)} and latitude ${quote(lat)}. Expected two numbers.`;
    } else if (Number.isNaN(altitudeM) && !isMissing(altitude)) {
      fault = `the altitude is ${quote(altitude)}. Expected a number of metres.`;
    } else if (Number.isNaN(timeMs) && !isMissing(time)) {
      fault = `the time is ${quote(time)}. Expected one such as 2024-05-02T09:00:00Z.`;
    }
    if (fault) return void context.reject({ file: source.name, line }, fault);
    const accuracyM = statedAccuracy(numberOf(accuracy)) || METRES_PER_HDOP * numberOf(hdop);
    return { x, y, altitudeM, timeMs, accuracyM, line };
  };
}
