import Flatbush from 'flatbush';
import { medianOf } from '../timeline/scatter.js';
import { MINUTE_MS } from '../timeline/settings.js';
import type { Span, Track } from '../timeline/track.js';
import { Plane, weightedMean, type Position } from './position.js';

const CENTRE_SAMPLES = 101;
/** A fix counts for the time until the next, up to this: the last one before a silence may have been made on the way. */
const LONGEST_WEIGHT_MS = 10 * MINUTE_MS;

const [easts, norths] = [new Float64Array(CENTRE_SAMPLES), new Float64Array(CENTRE_SAMPLES)];

/** The median position of a stay, by time. */
export function centreOf(track: Track, { from, to }: Span): Position {
  const weightOf = (fix: number): number => Math.min(LONGEST_WEIGHT_MS, track.elapsedMs(fix, fix + 1));
  let total = 0;
  for (let fix = from; fix < to; fix++) total += weightOf(fix);
  const plane = new Plane({ x: track.x(from), y: track.y(from) }, track.points.planar);
  for (let sample = 0, fix = from, reached = weightOf(from); sample < CENTRE_SAMPLES; sample++) {
    while (fix + 1 < to && reached < ((sample + 0.5) * total) / CENTRE_SAMPLES) reached += weightOf(++fix);
    easts[sample] = plane.eastM(track.x(fix));
    norths[sample] = plane.northM(track.y(fix));
  }
  return plane.at(medianOf(easts, CENTRE_SAMPLES), medianOf(norths, CENTRE_SAMPLES));
}

/** A stay, weighted by its duration in ms. */
export type Visit = Position & { readonly weight: number };

export interface Location extends Position {
  /** Positions in the list of visits. */
  readonly visits: readonly number[];
  readonly dwellMs: number;
}

/**
 * Clusters stays by mean shift from the longest that is left, and gives the locations by falling dwell. Unlike DBSCAN
 * it cannot chain a street of shops into one location.
 */
export function locationsOf(visits: readonly Visit[], radiusM: number, planar: boolean): Location[] {
  if (visits.length === 0) return [];
  const index = new Flatbush(visits.length);
  for (const { x, y } of visits) index.add(x, y);
  index.finish();
  const taken = new Uint8Array(visits.length);

  function freeAround(centre: Position): number[] {
    const plane = new Plane(centre, planar);
    const [width, height] = [radiusM / plane.metresPerX, radiusM / plane.metresPerY];
    const wraps = !planar && Math.abs(centre.x) + width > 180;
    const [west, east] = wraps ? [-360, 360] : [centre.x - width, centre.x + width];
    const isFree = (at: number): boolean => !taken[at] && plane.distanceM(visits[at].x, visits[at].y) <= radiusM;
    return index.search(west, centre.y - height, east, centre.y + height, isFree);
  }
  const meanOf = (members: readonly number[]): Position =>
    weightedMean(
      members.map((at) => visits[at]),
      planar,
    );

  const locations: Location[] = [];
  for (const seed of [...visits.keys()].sort((a, b) => visits[b].weight - visits[a].weight)) {
    if (taken[seed]) continue;
    const members = [...new Set([seed, ...freeAround(meanOf(freeAround(visits[seed])))])].sort((a, b) => a - b);
    for (const at of members) taken[at] = 1;
    const dwellMs = members.reduce((total, at) => total + visits[at].weight, 0);
    locations.push({ ...meanOf(members), visits: members, dwellMs });
  }
  return locations.sort((a, b) => b.dwellMs - a.dwellMs);
}
