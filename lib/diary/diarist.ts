import { randomBytes } from 'node:crypto';
import { InputError, suggest } from '../errors.js';
import { withModes } from '../legs/modes.js';
import type { Model } from '../model/model.js';
import { UNSURE_CLASS } from '../model/rows.js';
import type { Transformer } from '../pipeline/transformer.js';
import { cutLogs } from '../timeline/cut-logs.js';
import { aboveZero, thresholdsOf, type CutOptions } from '../timeline/settings.js';
import type { TraceBatch } from '../traces/batch.js';
import { Clock } from './clock.js';
import { MOVER_TABLES, type Diary, type MoverTable } from './diary.js';
import { tabulateDiary } from './tabulate.js';

export interface DiaryOptions extends CutOptions {
  /** It gives the legs their modes. Without one, a leg is all the travel between two stays or gaps. */
  readonly model?: Model;
  /** Below this confidence, a leg's mode is `unknown`. */
  readonly minConfidence?: number;
  /** The tables to fill. By default, all. */
  readonly tables?: readonly MoverTable[];
  /** The tables that get a column `coordinates`, a line or a point. `movers` has none. By default, none. */
  readonly coordinates?: readonly MoverTable[];
  /** Stays within this distance of a location's centre are visits to it. */
  readonly locationRadiusM?: number;
  /** The zone of days and local times: an IANA name or an offset. By default, that at the mover's position. */
  readonly localZone?: string;
  /** Removes everything within a secretly offset circle around each likely home and workplace. */
  readonly hideHomes?: boolean;
  readonly hideRadiusM?: number;
  /** Replaces ids with pseudonyms. It needs `key`. */
  readonly pseudonyms?: boolean;
  /** The secret behind pseudonyms and offsets. Without it, offsets are new in every run. */
  readonly key?: string;
}

export const DEFAULT_RADII_M = { location: 150, hide: 400 };
const SHORTEST_KEY = 16;
const MAKE_A_KEY =
  'Put random text, such as "openssl rand -hex 32" gives, in a file for --key-file or in TRACELEARN_KEY.';

function checkKey({ key, pseudonyms }: DiaryOptions): void {
  if (pseudonyms && key === undefined) throw new InputError(`--pseudonyms needs a secret key. ${MAKE_A_KEY}`);
  if (key === undefined || key.length >= SHORTEST_KEY) return;
  throw new InputError(`The key has ${key.length} characters; under ${SHORTEST_KEY} it can be guessed. ${MAKE_A_KEY}`);
}

/** The stage from logs to their diaries. Each trace must hold all the fixes of one mover. */
export function diarist(options: DiaryOptions = {}): Transformer<TraceBatch, Diary> {
  const { model, tables = MOVER_TABLES, coordinates = [], localZone, hideHomes, pseudonyms, key } = options;
  const unknown = [...tables, ...coordinates].find((name) => !MOVER_TABLES.includes(name));
  if (unknown !== undefined)
    throw new InputError(`A diary has no table "${unknown}".${suggest(unknown, MOVER_TABLES)}`);
  if (options.hideRadiusM !== undefined && !hideHomes) {
    throw new InputError('--hide-radius-m hides nothing by itself. Add --hide-homes.');
  }
  if (hideHomes || pseudonyms) checkKey(options);
  const radiusM = aboveZero('hideRadiusM', options.hideRadiusM ?? DEFAULT_RADII_M.hide);
  const thresholds = thresholdsOf(options);
  const tabulate = tabulateDiary({
    tables,
    withLines: coordinates,
    modes: model ? [...new Set([...model.classes, UNSURE_CLASS])] : [],
    activityMinutes: thresholds.activityMinutes,
    locationRadiusM: aboveZero('locationRadiusM', options.locationRadiusM ?? DEFAULT_RADII_M.location),
    zone: localZone === undefined ? undefined : new Clock(localZone).zone,
    hiding: hideHomes ? { key: key ?? randomBytes(32).toString('hex'), radiusM } : undefined,
    pseudonymKey: pseudonyms ? key : undefined,
  });
  const cut = cutLogs(thresholds);
  const showsModes = tables.some((name) => name === 'trips' || name === 'legs' || name === 'days');
  return (model && showsModes ? cut.andThen(withModes(model, options.minConfidence)) : cut).andThen(tabulate);
}
