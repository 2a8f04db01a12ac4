import { resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { METRES_IN_FOOT, toNumber } from '../columns/numbers.js';
import { quote } from '../columns/values.js';
import type { Format } from '../format.js';
import type { Source } from '../source.js';
import { timeParser } from '../time/parse.js';
import { TraceBuilder } from '../trace-builder.js';
import { fixParser } from './fixes.js';
import { linesOf } from './lines.js';

// Microsoft's GeoLife has a folder for each user: USER/labels.txt and USER/Trajectory/*.plt. All its times are UTC.

interface Leg {
  readonly startMs: number;
  readonly endMs: number;
  readonly mode: string;
}

/** Its users called the same rides by either name. */
const SAME_MODE = new Map([
  ['taxi', 'car'],
  ['subway', 'train'],
]);
const HEADER_LINES = 6;
const NO_ALTITUDE_FEET = -777;

async function readLegs(source: Source): Promise<Leg[]> {
  const parseTime = timeParser({});
  const legs: Leg[] = [];
  for await (const lines of linesOf(source)) {
    for (const { text, line } of lines) {
      if (/^start time/i.test(text)) continue;
      const [, start = '', end = '', mode] = /^(\S+ \S+)\s+(\S+ \S+)\s+(\S.*)$/.exec(text) ?? [];
      const [startMs, endMs] = [parseTime(start), parseTime(end)];
      if (Number.isNaN(startMs + endMs)) {
        throw new InputError(`${source.name}:${line}: found ${quote(text)}. Expected a start, an end and a mode.`);
      }
      legs.push({ startMs, endMs, mode: SAME_MODE.get(mode) ?? mode });
    }
  }
  return legs.sort((a, b) => a.startMs - b.startMs);
}

/** A user has up to two thousand files, which come one after another. */
let lastLabels: { readonly key: string; readonly legs: Promise<Leg[]> } | undefined;

function legsOf(source: Source): Promise<Leg[]> {
  const key = JSON.stringify(source);
  if (lastLabels?.key !== key) lastLabels = { key, legs: readLegs(source) };
  return lastLabels.legs;
}

/** Of the legs that cover a time, the one that began last. */
function legFinder(legs: readonly Leg[]): (timeMs: number) => Leg | undefined {
  let found: Leg | undefined;
  let [fromMs, untilMs] = [Infinity, -Infinity];
  return (timeMs) => {
    if (timeMs >= fromMs && timeMs < untilMs) return found;
    found = legs.findLast(({ startMs, endMs }) => startMs <= timeMs && timeMs <= endMs);
    const nextStartMs = legs.find(({ startMs }) => startMs > timeMs)?.startMs ?? Infinity;
    [fromMs, untilMs] = [timeMs, Math.min(nextStartMs, found?.endMs ?? Infinity)];
    return found;
  };
}

/**
 * OziExplorer's track format, which GeoLife uses. Where there are labels, a file is cut into a trace for each labelled
 * leg and for each stretch between. With `--id-column none` it stays whole, and its points carry the labels.
 */
export const plt: Format<{ readonly labels?: Source }> = {
  plan(source, context) {
    const labels = context.neighbour('../labels.txt');
    const notes = labels ? ['GeoLife: labels.txt applied, with taxi as car and subway as train'] : [];
    return Promise.resolve({ parts: [{ part: { labels }, bytes: source.size }], notes });
  },

  async *read(source, { labels }, context) {
    const builder = new TraceBuilder(source, context);
    const parseFix = fixParser(source, { ...context, options: {} });
    const parseDays = timeParser({ timeUnit: 'excel' });
    const legAt = legFinder(labels ? await legsOf(labels) : []);
    const whole = context.options.idColumn === 'none';
    const user = [source.name, resolve(source.path)]
      .map((path) => /([^/\\]+)[/\\]Trajectory[/\\][^/\\]+$/i.exec(path)?.[1])
      .find(Boolean);
    let leg: Leg | undefined;
    const endTrace = (): void => builder.endTrace({ user, modality: whole ? undefined : (leg?.mode ?? null) });

    for await (const lines of linesOf(source)) {
      for (const { text, line } of lines) {
        const [lat, lon, , feet, days, date, clock] = text.split(',').map((field) => field.trim());
        if (line <= HEADER_LINES) continue;
        // OziExplorer writes the date in the user's own way, but also as days since 1899-12-30.
        const time = /^\d{4}-/.test(date) ? `${date}T${clock}` : toNumber(days) > 0 ? parseDays(days) : date;
        const altitude = toNumber(feet) === NO_ALTITUDE_FEET ? undefined : feet;
        const fix = parseFix({ line, lon, lat, altitude, time });
        if (!fix) continue;
        const next = legAt(fix.timeMs);
        if (!whole && next !== leg && builder.openPoints > 0) endTrace();
        leg = next;
        const label = whole && labels ? (leg?.mode ?? null) : undefined;
        builder.point({ ...fix, altitudeM: fix.altitudeM * METRES_IN_FOOT }, label);
      }
    }
    endTrace();
    yield builder.take();
  },
};

/** It holds no trace. The .plt files beside it read it. */
export const geoLifeLabels: Format = {
  plan: () => Promise.resolve({ parts: [] }),
  async *read() {},
};
