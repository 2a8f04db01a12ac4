import type { Leg } from '../data.js';
import { duration, type Units } from './format.js';

interface Travelled {
  readonly distanceM: number;
  readonly durationMs: number;
}

export const totalOf = (parts: readonly Travelled[]): Travelled => ({
  distanceM: parts.reduce((total, { distanceM }) => total + distanceM, 0),
  durationMs: parts.reduce((total, { durationMs }) => total + durationMs, 0),
});

export const leastConfidence = (legs: readonly Leg[]): number =>
  legs.reduce((least, { confidence }) => Math.min(least, confidence), 1);

/** `4.2 km · 12 min`. */
export function extentText({ distanceM, durationMs }: Travelled, units: Units): string {
  return units.distance(distanceM) + (durationMs > 0 ? ` · ${duration(durationMs)}` : '');
}
