import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeTables } from '../../lib/formats/write/write.js';
import { collect, datasetOf, idsOf, openEngine } from '../../lib/index.js';
import { fixTables } from '../../lib/simulate/log-tables.js';
import { simulateLogs, type LogOptions } from '../../lib/simulate/logs.js';
import { ACTIVITY_S, STILL, type Span, type Truth } from '../../lib/simulate/truth.js';
import type { Episode, LabelledFixes } from './score.js';

/** A Parquet file of fixes, and the right answers for it. */
export interface Logs {
  readonly name: string;
  readonly path: string;
  /** MovingPandas gets one fix in this many seconds. */
  readonly thinS: number;
  readonly fixes: readonly LabelledFixes[];
  /** The same with every wait as a stay, where some waits are too short to be one. */
  readonly fixesWithWaits?: readonly LabelledFixes[];
  readonly stays: readonly Episode[];
  readonly trips: readonly Episode[];
  /** Only a simulation knows homes and distances. */
  readonly truths?: readonly Truth[];
}

const STAY_MS = 5 * 60_000;

const lasts = (leastMs: number) => (span: Span) => span.end - span.start >= leastMs;
const holds = ({ start, end }: Span, timeMs: number): boolean => start <= timeMs && timeMs <= end;

/** The time that `spans` leave free. */
function outside(spans: readonly Span[]): Span[] {
  const sorted = spans.toSorted((a, b) => a.start - b.start);
  return [-Infinity, ...sorted.map(({ end }) => end)].map((start, at) => ({
    start,
    end: sorted[at]?.start ?? Infinity,
  }));
}

/**
 * MobilityNet's travellers marked trips, and the waits within them, of 0 to 32 minutes. A fix outside any trip is
 * labelled `still`, and one in a wait `wait`. By the diary's definitions a wait is a stay if it was marked for five
 * minutes or more, and parts its trip in two if for fifteen. A shorter one is travel.
 *
 * Many recordings stop a few minutes after the last trip. Those fixes count as a stay's, since the traveller did stay,
 * but a stay is one to be found only if five minutes of it lie within the recording.
 */
export async function mobilityNet(folder: string): Promise<Logs> {
  const marks = readFileSync(join(folder, 'mobilitynet-trips.csv'), 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => {
      const cells = line.split(',');
      const [start, end, mode] = cells.slice(-3);
      return { kind: cells[0], mode, start: Number(start), end: Number(end) };
    });
  const periods = marks.filter(({ kind }) => kind === 'period');
  const waits = marks.filter(({ mode }) => mode === 'STOPPED').filter(lasts(STAY_MS));
  const betweenTrips = outside(marks.filter(({ kind }) => kind === 'trip'));
  const allTrips = outside([...betweenTrips, ...waits.filter(lasts(1000 * ACTIVITY_S))]);

  const path = join(folder, 'mobilitynet-outings.parquet');
  const engine = await openEngine({ master: 'embedded' });
  const batches = await collect(await engine.read([path]));
  await engine.close();
  const recordings = batches.flatMap((batch) =>
    idsOf(batch).map((id, trace) => {
      const { points, pointLabels } = batch;
      if (!pointLabels) throw new Error(`${path} has no label for each fix.`);
      const [first, end] = points.offsets.subarray(trace, trace + 2);
      const labels = Array.from(pointLabels.codes.subarray(first, end), (code) => pointLabels.names[code]);
      return { id, timeMs: Array.from(points.timeMs.subarray(first, end)), labels };
    }),
  );

  const within = (spans: readonly Span[]): Episode[] =>
    recordings.flatMap(({ id, timeMs }) => {
      // Some recordings open with a fix from an earlier outing.
      const outing = periods.find((period) => holds(period, timeMs[timeMs.length >> 1]));
      const [firstMs, lastMs] = [Math.max(timeMs[0], outing?.start ?? 0), timeMs[timeMs.length - 1]];
      return spans.map(({ start, end }) => ({ id, start: Math.max(start, firstMs), end: Math.min(end, lastMs) }));
    });
  const labelled = (isStay: (waitMs: number) => boolean): LabelledFixes[] =>
    recordings.map(({ id, timeMs, labels }) => ({
      id,
      timeMs,
      staying: labels.map((label, at) => label === 'still' || (label === 'wait' && isStay(timeMs[at]))),
    }));
  return {
    name: `MobilityNet, ${recordings.length} recordings`,
    path,
    thinS: 10,
    fixes: labelled((timeMs) => waits.some((wait) => holds(wait, timeMs))),
    fixesWithWaits: labelled(() => true),
    stays: within([...betweenTrips, ...waits]).filter(lasts(STAY_MS)),
    trips: within(allTrips).filter(lasts(60_000)),
  };
}

/** Fixes with wrong times are not scored. Every other fix is, faulty or not. */
export async function simulated(folder: string, options: LogOptions & { intervalS: number }): Promise<Logs> {
  const logs = [...simulateLogs(options)];
  const path = join(folder, `every-${options.intervalS}-s.parquet`);
  const tables = logs.flatMap((log) => [...fixTables(log)]);
  const unlabelled = tables.map((it) => ({ ...it, columns: it.columns.filter(({ name }) => name !== 'modality') }));
  await writeTables(datasetOf(unlabelled), { output: path });

  const truths = logs.map(({ truth }) => truth);
  const fixes = logs.map(({ batch: { points, pointLabels }, truth: { id, faults } }) => {
    const untimed = new Set(faults.filter(({ fault }) => fault === 'wrong-time').map(({ point }) => point));
    const scored = [...points.timeMs.keys()].filter((at) => !untimed.has(at));
    return {
      id,
      timeMs: scored.map((at) => points.timeMs[at]),
      staying: scored.map((at) => pointLabels?.codes[at] === STILL),
    };
  });
  // A device that is silent while still ends its log on reaching home.
  const logged = (kind: 'stays' | 'trips'): Episode[] =>
    truths.flatMap((truth, mover) => {
      const lastMs = fixes[mover].timeMs.at(-1) ?? 0;
      return truth[kind].map(({ start, end }) => ({ id: truth.id, start, end: Math.min(end, lastMs) }));
    });
  return {
    name: `${options.movers} simulated movers, ${options.days} days, a fix every ${options.intervalS} s`,
    path,
    thinS: 60,
    fixes,
    stays: logged('stays').filter(lasts(STAY_MS)),
    trips: logged('trips').filter(lasts(60_000)),
    truths,
  };
}
