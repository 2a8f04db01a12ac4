// Traces as they are drawn: in the pixels of zoom 0, where the world is a square of 256 and y runs down.
import { wrapDegrees } from '../../traces/ruler.js';
import type { Leg, Trace } from '../data.js';
import type { Path } from '../path-codec.js';

export const WORLD_PX = 256;
/** Where Web Mercator ends. */
const HIGHEST_LATITUDE = 85.0511287798;
const STROKE_POINTS = 128;

export type Box = [left: number, top: number, right: number, bottom: number];

/** A short piece of one leg, from point `first` to point `last`. Only those in view are drawn or searched. */
export interface Stroke {
  readonly shape: Shape;
  readonly leg: Leg;
  readonly first: number;
  readonly last: number;
  readonly box: Box;
}

export interface Shape {
  readonly trace: Trace;
  /** Its `x` and `y` are projected. */
  readonly path: Path;
  readonly strokes: Stroke[];
}

export interface Scene {
  readonly shapes: readonly Shape[];
  /** Set when the coordinates are planar: how many of their units a pixel is. */
  readonly unitsPerPx?: number;
}

export function boxOf({ x, y }: Path, first: number, last: number): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let at = first; at <= last; at++) {
    if (x[at] < box[0]) box[0] = x[at];
    if (y[at] < box[1]) box[1] = y[at];
    if (x[at] > box[2]) box[2] = x[at];
    if (y[at] > box[3]) box[3] = y[at];
  }
  return box;
}

export function joinBoxes(boxes: readonly Box[]): Box {
  return boxes.reduce(
    (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])],
    [Infinity, Infinity, -Infinity, -Infinity],
  );
}

export const sizeOf = ([left, top, right, bottom]: Box): number => Math.max(right - left, bottom - top);

export const overlap = (a: Box, b: Box): boolean => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** The longitude opposite the widest gap between the traces' starts, so that the map is cut where nothing is. */
function middleLongitude(paths: readonly Path[]): number {
  const starts = Float64Array.from(paths, ({ x }) => x[0]).sort();
  let widest = { gap: 0, middle: 0 };
  starts.forEach((start, i) => {
    const gap = (starts[i + 1] ?? starts[0] + 360) - start;
    if (gap > widest.gap) widest = { gap, middle: wrapDegrees(start + gap / 2 + 180) };
  });
  return widest.middle;
}

/** Each step goes the short way round, so a trace runs on past the antimeridian. */
function projectDegrees({ x, y }: Path, middle: number): void {
  let longitude = middle;
  for (let at = 0; at < x.length; at++) {
    longitude += wrapDegrees(x[at] - longitude);
    const latitude = Math.max(-HIGHEST_LATITUDE, Math.min(HIGHEST_LATITUDE, y[at]));
    x[at] = WORLD_PX * (0.5 + longitude / 360);
    y[at] = WORLD_PX * (0.5 - Math.atanh(Math.sin((latitude * Math.PI) / 180)) / (2 * Math.PI));
  }
}

/** The units a pixel at which planar paths all fit in one world. */
export function planarScale(paths: readonly Path[]): number {
  const size = sizeOf(joinBoxes(paths.map((path) => boxOf(path, 0, path.x.length - 1))));
  return size > 0 ? size / WORLD_PX : 1;
}

/** Projects in place. Without a scale, the paths are in degrees. */
function project(paths: readonly Path[], unitsPerPx: number | undefined): void {
  if (unitsPerPx === undefined) {
    const middle = middleLongitude(paths);
    for (const path of paths) projectDegrees(path, middle);
    return;
  }
  for (const { x, y } of paths) {
    for (let at = 0; at < x.length; at++) {
      x[at] /= unitsPerPx;
      y[at] /= -unitsPerPx;
    }
  }
}

/** The first and the last point that each leg is drawn through. */
export function spansOf({ legs }: Trace): [first: number, last: number][] {
  const lastOfAll = legs[legs.length - 1].end - 1;
  return legs.map(({ end }, i) => [i === 0 ? 0 : legs[i - 1].end, Math.min(end, lastOfAll)]);
}

function shapeOf(trace: Trace, path: Path): Shape {
  const shape: Shape = { trace, path, strokes: [] };
  spansOf(trace).forEach(([legFirst, legLast], i) => {
    for (let first = legFirst; first === legFirst ? first <= legLast : first < legLast; first += STROKE_POINTS) {
      const last = Math.min(first + STROKE_POINTS, legLast);
      shape.strokes.push({ shape, leg: trace.legs[i], first, last, box: boxOf(path, first, last) });
    }
  });
  return shape;
}

export function shapesOf(traces: readonly Trace[], paths: readonly Path[], unitsPerPx: number | undefined): Shape[] {
  const drawn = paths.filter(({ x }) => x.length > 0);
  project(drawn, unitsPerPx);
  return traces.map((trace, i) => shapeOf(trace, paths[i]));
}

export function sceneOf(traces: readonly Trace[], paths: readonly Path[], planar: boolean): Scene {
  const unitsPerPx = planar ? planarScale(paths) : undefined;
  return { unitsPerPx, shapes: shapesOf(traces, paths, unitsPerPx) };
}

export const boxAround = (strokes: readonly Stroke[]): Box => joinBoxes(strokes.map(({ box }) => box));

/** The box of the main crowd of strokes, where a few far ones would shrink it to a speck; else the box of them all. */
export function crowdBox(strokes: readonly Stroke[]): Box {
  const all = boxAround(strokes);
  if (strokes.length < 50) return all;
  const median = (side: number): number =>
    Float64Array.from(strokes, ({ box }) => box[side]).sort()[strokes.length >> 1];
  const [x, y] = [median(0), median(1)];
  const reachOf = ({ box }: Stroke): number => sizeOf(joinBoxes([box, [x, y, x, y]]));
  const usualReach = Float64Array.from(strokes, reachOf).sort()[Math.floor(0.7 * strokes.length)];
  const crowd = boxAround(strokes.filter((stroke) => reachOf(stroke) <= 2 * usualReach));
  return sizeOf(crowd) * 3 < sizeOf(all) ? crowd : all;
}

/** The stroke that passes nearest to a place, within `reach`, and its point that is nearest. */
export function nearest(
  strokes: readonly Stroke[],
  place: { readonly x: number; readonly y: number },
  reach: number,
): { stroke: Stroke; point: number } | undefined {
  const around: Box = [place.x - reach, place.y - reach, place.x + reach, place.y + reach];
  let [found, leastSquare]: [ReturnType<typeof nearest>, number] = [undefined, reach * reach];
  for (const stroke of strokes) {
    if (!overlap(stroke.box, around)) continue;
    const { x, y } = stroke.shape.path;
    for (let to = stroke.first; to <= stroke.last; to++) {
      const from = Math.max(stroke.first, to - 1);
      const stepX = x[to] - x[from];
      const stepY = y[to] - y[from];
      const offX = place.x - x[from];
      const offY = place.y - y[from];
      const part = Math.max(0, Math.min(1, (offX * stepX + offY * stepY) / (stepX ** 2 + stepY ** 2) || 0));
      const square = (offX - part * stepX) ** 2 + (offY - part * stepY) ** 2;
      if (square > leastSquare) continue;
      leastSquare = square;
      found = { stroke, point: part < 0.5 ? from : to };
    }
  }
  return found;
}
