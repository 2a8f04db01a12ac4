// Small logs, written as what the mover did.
import { countingContext } from '../../lib/pipeline/context.js';
import { Random } from '../../lib/random.js';
import { lengthM } from '../../lib/timeline/path.js';
import { thresholdsOf } from '../../lib/timeline/settings.js';
import { timelineOf } from '../../lib/timeline/timeline.js';
import { pointsOf } from '../../lib/traces/points.js';
import { cosineOfLatitude, metresPerDegreeEast, metresPerDegreeNorth, wrapDegrees } from '../../lib/traces/ruler.js';

export const START_MS = Date.UTC(2024, 4, 14, 9);

export interface Fix {
  east: number;
  north: number;
  second: number;
  accuracy?: number;
  /** In place of east and north. */
  lonLat?: [number, number];
}

interface Part {
  minutes: number;
  /** Metres a second, to the east unless there is a `heading` in degrees anticlockwise from it. */
  mps?: number;
  heading?: number;
  /** Degrees a second. */
  turn?: number;
  /** Seconds between fixes; Infinity for none. */
  every?: number;
  noise?: number;
}

export function fixesOf(parts: Part[], { every = 10, noise = 2, seed = 0 } = {}): Fix[] {
  const random = new Random(seed);
  const fixes: Fix[] = [];
  let [east, north, second] = [0, 0, 0];
  const log = (scale) =>
    fixes.push({ east: east + scale * random.normal(), north: north + scale * random.normal(), second });
  log(parts[0].noise ?? noise);
  for (const part of parts) {
    const { minutes, mps = 0, heading = 0, turn = 0 } = part;
    for (let at = 1; at <= Math.round(60 * minutes); at++) {
      const radians = ((heading + turn * at) * Math.PI) / 180;
      [east, north, second] = [east + mps * Math.cos(radians), north + mps * Math.sin(radians), second + 1];
      if (at % (part.every ?? every) === 0) log(part.noise ?? noise);
    }
  }
  return fixes;
}

export function coordinatesAt(fixes: Fix[], [lon, lat] = [5.1, 46.3]) {
  const cos = cosineOfLatitude(lat);
  return fixes.map(({ east, north, second, lonLat }): [number, number, null, number] => [
    ...(lonLat ??
      ([wrapDegrees(lon + east / metresPerDegreeEast(cos)), lat + north / metresPerDegreeNorth(cos)] as const)),
    null,
    START_MS + 1000 * second,
  ]);
}

/** What cleaning and cutting make of the fixes. */
export function cut(fixes: Fix[], { origin = undefined, ...options } = {}) {
  const stated = fixes.some(({ accuracy }) => accuracy !== undefined);
  const accuracyM = stated ? Float32Array.from(fixes, ({ accuracy }) => accuracy ?? NaN) : undefined;
  const counts = {};
  const points = { ...pointsOf([coordinatesAt(fixes, origin)]), accuracyM };
  const { track, episodes, stepM, unusable } = timelineOf(points, 0, thresholdsOf(options), countingContext(counts));
  const kept = new Set(track.indexes);
  const minuteOf = (fix) => (track.timeMs(fix) - START_MS) / 60_000;
  return {
    counts,
    unusable,
    dropped: [...fixes.keys()].filter((at) => !kept.has(at)),
    kinds: episodes.map(({ kind }) => kind).join(' '),
    trips: episodes.map(({ trip }) => trip ?? null),
    minutes: episodes.map(({ from, to }) => [minuteOf(from), minuteOf(to)]),
    distanceM: episodes.reduce((total, episode) => total + lengthM(stepM, episode), 0),
  };
}
