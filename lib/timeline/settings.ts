import * as z from 'zod/mini';
import { InputError } from '../errors.js';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
export const YEAR_MS = 365 * DAY_MS;

/** How a log is cleaned and cut. Each has a flag of the same name, in kebab case. */
export interface CutOptions {
  /** The shortest stay. */
  readonly stayMinutes?: number;
  /** How far fixes may scatter around a stay. It widens where their noise or stated accuracy is worse. */
  readonly stayRadiusM?: number;
  /** A stay of this length is an activity, and ends a trip. */
  readonly activityMinutes?: number;
  /** A longer time with no fix is a gap, unless the device logs that seldom. */
  readonly gapMinutes?: number;
  /** A gap of this length always ends a trip. */
  readonly longGapMinutes?: number;
  /** A longer time with no fix is a gap even if it ends where it began. */
  readonly maxSilenceHours?: number;
  /** A fix that states a worse accuracy is used only where there is no better one. */
  readonly maxAccuracyM?: number;
}

export type Thresholds = Required<CutOptions>;

export const DEFAULT_THRESHOLDS: Thresholds = {
  stayMinutes: 5,
  stayRadiusM: 50,
  activityMinutes: 15,
  gapMinutes: 5,
  longGapMinutes: 60,
  maxSilenceHours: 168,
  maxAccuracyM: 100,
};

const positive = z.number().check(z.positive());

export const thresholdsSchema = z.object({
  stayMinutes: positive,
  stayRadiusM: positive,
  activityMinutes: positive,
  gapMinutes: positive,
  longGapMinutes: positive,
  maxSilenceHours: positive,
  maxAccuracyM: positive,
});

/** `value`, which is that of the option `name`. */
export function aboveZero(name: string, value: number): number {
  if (value > 0 && Number.isFinite(value)) return value;
  const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  throw new InputError(`--${flag} is ${value}. Expected a number above 0.`);
}

export function thresholdsOf(options: CutOptions): Thresholds {
  const thresholds = { ...DEFAULT_THRESHOLDS };
  for (const name of Object.keys(thresholds) as (keyof Thresholds)[]) {
    thresholds[name] = aboveZero(name, options[name] ?? thresholds[name]);
  }
  const { stayMinutes, activityMinutes } = thresholds;
  if (options.activityMinutes !== undefined && activityMinutes < stayMinutes) {
    throw new InputError(
      `--activity-minutes is ${activityMinutes}, but an activity is a stay, and the shortest stay is ` +
        `${stayMinutes} minutes. Lower --stay-minutes too.`,
    );
  }
  return thresholds;
}
