import { InputError } from '../../errors.js';
import type { Format } from '../format.js';
import { LIMITS } from '../limits.js';
import { NO_POSITION } from '../position.js';
import { readRange } from '../source.js';
import { TraceBuilder } from '../trace-builder.js';
import { endOfFile, FitFault, messagesOf, type FitMessage } from './fit-messages.js';

// Numbers from the FIT profile.
const SESSION = { type: 18, sport: 5 };
const RECORD = { type: 20, latitude: 0, longitude: 1, altitude: 2, gpsAccuracy: 31, enhancedAltitude: 78 };
// prettier-ignore
const SPORTS = [
  'generic', 'running', 'cycling', 'transition', 'fitness_equipment', 'swimming', 'basketball', 'soccer', 'tennis',
  'american_football', 'training', 'walking', 'cross_country_skiing', 'alpine_skiing', 'snowboarding', 'rowing',
  'mountaineering', 'hiking', 'multisport', 'paddling', 'flying', 'e_biking', 'motorcycling', 'boating', 'driving',
];

const DEGREES_PER_SEMICIRCLE = 180 / 2 ** 31;
const FIT_EPOCH_MS = Date.UTC(1989, 11, 31);
/** A timestamp below this counts from when the device was switched on. */
const LEAST_DATED_TIMESTAMP = 0x10000000;

/** Says whether the record had a position. */
function addRecord(builder: TraceBuilder, record: FitMessage): boolean {
  const [longitude, latitude] = [record.field(RECORD.longitude), record.field(RECORD.latitude)];
  if (longitude === undefined || latitude === undefined) return false;
  const altitude = record.field(RECORD.enhancedAltitude) ?? record.field(RECORD.altitude) ?? NaN;
  const { timestamp = 0 } = record;
  const timeMs = timestamp < LEAST_DATED_TIMESTAMP ? NaN : FIT_EPOCH_MS + timestamp * 1000;
  builder.point({
    x: longitude * DEGREES_PER_SEMICIRCLE,
    y: latitude * DEGREES_PER_SEMICIRCLE,
    altitudeM: (altitude - 2500) / 5,
    timeMs,
    accuracyM: record.field(RECORD.gpsAccuracy) ?? NaN,
  });
  return true;
}

/** Each file of a chain that has positions is a trace. A day's recording is a few megabytes, so it is read whole. */
export const fit: Format = {
  async *read(source, _part, context) {
    if (source.size > LIMITS.lineBytes) {
      throw new InputError(`${source.name} is over ${LIMITS.lineBytes} bytes, which is the limit for a FIT file.`);
    }
    const bytes = await readRange(source);
    const builder = new TraceBuilder(source, context);
    const sports = new Set<string>();
    const endTrace = (): void => {
      builder.endTrace({ sport: sports.size > 1 ? 'multisport' : [...sports][0] });
      sports.clear();
    };

    // Some devices pad a file to the end of its last block.
    const paddingStart = bytes.findLastIndex((byte) => byte !== 0 && byte !== 255 && byte !== 10) + 1;
    try {
      for (let start = 0; start < paddingStart; start = endOfFile(bytes, start)) {
        for (const message of messagesOf(bytes, start)) {
          if (message.type === RECORD.type && !addRecord(builder, message)) context.count(NO_POSITION, 1);
          const sport = message.type === SESSION.type ? message.field(SESSION.sport) : undefined;
          if (sport !== undefined) sports.add(SPORTS[sport] ?? `sport ${sport}`);
        }
        if (builder.openPoints > 0) endTrace();
      }
    } catch (error) {
      if (!(error instanceof FitFault)) throw error;
      const remedy = 'Export it again, or pass --on-error skip to keep the points that can be read.';
      context.reject({ file: source.name }, `the FIT file is damaged: ${error.message}. ${remedy}`);
    }
    if (builder.openPoints > 0 || builder.length === 0) endTrace();
    yield builder.take();
  },
};
