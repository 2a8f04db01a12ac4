import type { Engine } from '../../lib/engine/engine.js';
import { InputError } from '../../lib/errors.js';
import type { ReadOptions } from '../../lib/formats/options.js';
import type { Dataset } from '../../lib/pipeline/dataset.js';
import type { CutOptions } from '../../lib/timeline/settings.js';
import type { TraceBatch } from '../../lib/traces/batch.js';
import { numberFlag, textFlag } from './flags.js';
import type { Flags } from './job.js';

const GROUP = 'Stays, gaps and trips:';
const threshold = (describe: string, byDefault: string) => ({ ...numberFlag(describe, byDefault), group: GROUP });

/** The flags of `CutOptions`. */
export const CUT_FLAGS = {
  mover: { ...textFlag('All the input is of one mover, with this id'), group: GROUP },
  'stay-minutes': threshold('The shortest stay', '5'),
  'stay-radius-m': threshold('How far fixes may scatter around a stay', '50'),
  'activity-minutes': threshold('A stay of this length ends a trip', '15'),
  'gap-minutes': threshold('Longer with no fix is a gap, unless the device logs that seldom', '5'),
  'long-gap-minutes': threshold('A gap of this length always ends a trip', '60'),
  'max-silence-hours': threshold('Longer with no fix is a gap even if it ends where it began', '168'),
  'max-accuracy-m': threshold('Fixes that state a worse accuracy give way to better ones', '100'),
} as const satisfies Flags;

export const TRIPS_FLAGS = {
  trips: { type: 'boolean', group: GROUP, describe: 'Clean each log and cut it into trips first' },
  ...CUT_FLAGS,
} as const satisfies Flags;

type TripsFlags = ReadOptions & CutOptions & { readonly inputs: readonly string[]; readonly trips?: boolean };

/** The traces of the input, or with `--trips` their trips. */
export async function readTraces(engine: Engine, flags: TripsFlags): Promise<Dataset<TraceBatch>> {
  if (!flags.trips) {
    const idle = Object.keys(CUT_FLAGS).find((name) => name !== 'mover' && name in flags);
    if (idle !== undefined) throw new InputError(`--${idle} is for cutting logs into trips. Add --trips.`);
    return engine.read(flags.inputs, flags);
  }
  const cut = (await import('../../lib/legs/trips.js')).cutIntoTrips(flags);
  return (await engine.read(flags.inputs, { ...flags, joinById: true })).map(cut);
}
