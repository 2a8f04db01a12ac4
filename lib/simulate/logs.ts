import { Random } from '../random.js';
import type { TraceBatch } from '../traces/batch.js';
import { offsetsOf } from '../traces/points.js';
import { CITIES, clockOf, projectionOf } from './cities.js';
import { liveDay } from './days.js';
import { Faults, type Row } from './faults.js';
import { Logger, type Fix, type LoggerOptions } from './logger.js';
import { drawMover } from './mover.js';
import { Traveller } from './traveller.js';
import { ACTIVITY_S, LABELS, tripsOf, type Truth } from './truth.js';

export interface LogOptions extends LoggerOptions {
  readonly movers: number;
  /** From midnight on Monday 3 March 2025, by each mover's own clock. */
  readonly days: number;
  readonly seed?: number;
  /** On by default. Without them, the other fixes are the same. */
  readonly faults?: boolean;
}

export interface SimulatedLog {
  /** One trace: all of one mover's fixes, in the order in which they were taken. */
  readonly batch: TraceBatch;
  readonly truth: Truth;
}

// `simulate` has streams 1 and 2.
const [CITY_STREAM, MOVER_STREAM, DEVICE_STREAM, FAULT_STREAM] = [3, 4, 5, 6];

/** Made-up continuous logs, one for each mover. A log depends on the mover's number, and not on how many there are. */
export function* simulateLogs(options: LogOptions): Generator<SimulatedLog> {
  for (let mover = 0; mover < options.movers; mover++) yield simulateLog(mover, options);
}

function simulateLog(number: number, options: LogOptions): SimulatedLog {
  const { days, seed = 0 } = options;
  const id = `mover-${number + 1}`;
  const city = CITIES[(new Random(seed, CITY_STREAM).below(CITIES.length) + number) % CITIES.length];
  const [project, clock] = [projectionOf(city), clockOf(city)];
  const random = new Random(seed, MOVER_STREAM, number);
  const mover = drawMover(random, city);

  const columns = new Columns();
  const spoiler = options.faults === false ? undefined : new Faults(new Random(seed, FAULT_STREAM, number), project);
  const faults: Truth['faults'][number][] = [];
  const logger = new Logger(new Random(seed, DEVICE_STREAM, number), options, (fix: Fix) => {
    const { lon, lat } = project(fix);
    const row = { lon, lat, timeMs: 1000 * fix.second, accuracyM: fix.accuracyM };
    const spoilt = spoiler?.spoil(fix, row);
    if (!spoilt || spoilt.fault === 'repeat') columns.push(row, fix.label);
    if (!spoilt) return;
    faults.push({ point: columns.length, timeMs: row.timeMs, fault: spoilt.fault });
    columns.push(spoilt.row, fix.label);
  });

  const traveller = new Traveller(mover, logger, random, clock(0, 0));
  for (let day = 0; day < days; day++) {
    liveDay(mover, traveller, random, { weekend: day % 7 >= 5, at: (hour) => clock(day, hour) });
  }
  traveller.finishAfter(Math.max(ACTIVITY_S, clock(days, 0) - traveller.second));

  const { stays, legs } = traveller;
  const [home, work] = [project(mover.home), mover.job ? project(mover.job.work) : null];
  return {
    batch: columns.toBatch(id),
    truth: { id, zone: city.zone, home, work, stays, trips: tripsOf(stays, legs), legs, gaps: logger.gaps, faults },
  };
}

/** A log as it grows. It is kept outside V8's heap, which tens of millions of fixes would overflow. */
class Columns {
  length = 0;
  private readonly chunks: Float64Array[] = [];
  private static readonly FIELDS = 5;
  private static readonly CHUNK_ROWS = 4096;

  push({ lon, lat, timeMs, accuracyM }: Row, label: number): void {
    const at = (this.length++ % Columns.CHUNK_ROWS) * Columns.FIELDS;
    if (at === 0) this.chunks.push(new Float64Array(Columns.CHUNK_ROWS * Columns.FIELDS));
    const chunk = this.chunks[this.chunks.length - 1];
    chunk[at] = lon;
    chunk[at + 1] = lat;
    chunk[at + 2] = timeMs;
    chunk[at + 3] = accuracyM;
    chunk[at + 4] = label;
  }

  toBatch(id: string): TraceBatch {
    const { length, chunks } = this;
    const fill = <Values extends Float64Array | Float32Array | Int32Array>(values: Values, field: number): Values => {
      for (let row = 0; row < length; row++) {
        values[row] = chunks[Math.floor(row / Columns.CHUNK_ROWS)][(row % Columns.CHUNK_ROWS) * Columns.FIELDS + field];
      }
      return values;
    };
    const [x, y, timeMs] = [0, 1, 2].map((field) => fill(new Float64Array(length), field));
    const [altitudeM, accuracyM] = [new Float64Array(length).fill(NaN), fill(new Float32Array(length), 3)];
    return {
      rows: { length: 1, columns: [{ name: 'id', type: 'string', values: [id] }] },
      points: {
        offsets: offsetsOf([length]),
        x,
        y,
        altitudeM,
        timeMs,
        planar: false,
        ...(accuracyM[0] > 0 && { accuracyM }),
      },
      pointLabels: { names: LABELS, codes: fill(new Int32Array(length), 4) },
    };
  }
}
