import { cosineOfLatitude, metresPerDegreeEast, metresPerDegreeNorth, wrapDegrees } from '../traces/ruler.js';
import type { Spot } from './spot.js';

export interface LonLat {
  readonly lon: number;
  readonly lat: number;
}

export interface City extends LonLat {
  /** IANA time zone. */
  readonly zone: string;
  /** There is land this far from the centre in every direction. */
  readonly radiusM: number;
}

const city = (zone: string, lon: number, lat: number, radiusM = 15_000): City => ({ zone, lon, lat, radiusM });

export const CITIES: readonly City[] = [
  city('Europe/Paris', 2.35, 48.86),
  city('America/Denver', -104.99, 39.74),
  city('Asia/Kolkata', 77.21, 28.61),
  city('Africa/Nairobi', 36.82, -1.29),
  city('America/Sao_Paulo', -46.63, -23.55),
  city('Australia/Sydney', 149.13, -35.28),
  // The island of Taveuni, which the antimeridian crosses.
  city('Pacific/Fiji', 179.995, -16.865, 3500),
  city('Europe/London', -0.12, 51.51),
  city('Asia/Shanghai', 116.4, 39.9),
  city('America/Mexico_City', -99.13, 19.43),
  city('Africa/Johannesburg', 28.05, -26.2),
  city('Asia/Kathmandu', 85.32, 27.71, 8000),
  city('America/New_York', -84.39, 33.75),
  city('Asia/Tokyo', 139.5, 35.75),
  city('America/Santiago', -70.66, -33.46, 12_000),
  city('Europe/Helsinki', 25.73, 66.5, 8000),
];

/** Gives a spot's degrees, to the six decimals that loggers write. */
export function projectionOf({ lon, lat }: City): (spot: Spot) => LonLat {
  const cos = cosineOfLatitude(lat);
  const [eastScale, northScale] = [metresPerDegreeEast(cos), metresPerDegreeNorth(cos)];
  return ({ eastM, northM }) => ({
    lon: Math.round(1e6 * wrapDegrees(lon + eastM / eastScale)) / 1e6,
    lat: Math.round(1e6 * (lat + northM / northScale)) / 1e6,
  });
}

/** A Monday. Clocks in the United States change on the Sunday after it. */
const FIRST_DAY_S = Date.UTC(2025, 2, 3) / 1000;

/** Gives the Unix second at which the city's clocks show `hour` on `day`. Day 0 is a Monday. */
export function clockOf({ zone }: City): (day: number, hour: number) => number {
  const format = new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  const offsetS = (second: number): number => {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(format.format(1000 * second)) ?? [];
    return (sign === '-' ? -60 : 60) * (60 * Number(hours) + Number(minutes));
  };
  return (day, hour) => {
    const shownS = FIRST_DAY_S + Math.round(3600 * (24 * day + hour));
    return shownS - offsetS(shownS - offsetS(shownS));
  };
}
