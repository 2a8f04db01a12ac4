import type { Context } from '../pipeline/context.js';
import type { TraceBatch } from '../traces/batch.js';
import { throwAt, type Piece, type ReadContext, type Reject } from './format.js';
import { FORMATS } from './formats.js';
import { forMovers } from './group/movers.js';
import { canJoin, joinBatches } from './join-batches.js';
import { BATCH_POINTS, BATCH_TRACES } from './limits.js';
import type { ReadOptions } from './options.js';
import { SKIPPED_FILES, type Split } from './plan.js';
import { blameFile, rejectOfFile } from './rejects.js';

export type ReadResult = Piece | { readonly kind: 'rejects'; readonly rejects: readonly Reject[] };

type Reading = Pick<Context, 'count' | 'arena'>;

const OR_SKIP = 'To go on without it, pass --on-error skip.';

/** With --on-error skip, what is rejected goes into `rejects`. */
export function readContext(options: ReadOptions, fileId: string, context: Reading, rejects: Reject[]): ReadContext {
  return {
    options,
    fileId,
    borrows: context.arena !== undefined,
    count: (name, amount) => context.count(name, amount),
    reject(place, reason) {
      if (options.onError !== 'skip') throwAt(place, reason.includes('--on-error') ? reason : `${reason} ${OR_SKIP}`);
      rejects.push({ ...place, reason });
      context.count('bad rows skipped', 1);
    },
  };
}

async function* readTasks({ tasks, options }: Split, context: Reading): AsyncGenerator<ReadResult> {
  const rejects: Reject[] = [];
  const takeRejects = (): ReadResult[] => (rejects.length > 0 ? [{ kind: 'rejects', rejects: rejects.splice(0) }] : []);
  for (const { format: name, source, fileId, part } of tasks) {
    const format = await FORMATS.find((entry) => entry.name === name)!.load();
    try {
      for await (const piece of format.read(source, part, readContext(options, fileId, context, rejects))) {
        yield* [forMovers(piece, source.name, options), ...takeRejects()];
      }
    } catch (thrown) {
      const error = blameFile(thrown, source.name);
      if (options.onError !== 'skip') throw error;
      rejects.push(rejectOfFile(error, source.name));
      context.count(SKIPPED_FILES, 1);
    }
    yield* takeRejects();
  }
}

/** Reads a split. The traces of small files are joined into batches of a useful size. */
export async function* readSplit(split: Split, context: Reading): AsyncGenerator<ReadResult> {
  const held: TraceBatch[] = [];
  let [points, traces] = [0, 0];
  const release = (): ReadResult[] => {
    [points, traces] = [0, 0];
    return held.length > 0 ? [{ kind: 'traces', batch: joinBatches(held.splice(0)) }] : [];
  };
  for await (const result of readTasks(split, context)) {
    if (result.kind !== 'traces') {
      yield result;
      continue;
    }
    const { batch } = result;
    if (batch.rows.length === 0) continue;
    const isSmall = batch.points.x.length < BATCH_POINTS / 4;
    if (held.length > 0 && !(isSmall && canJoin(held[0], batch))) yield* release();
    held.push(batch);
    points += batch.points.x.length;
    traces += batch.rows.length;
    if (!isSmall || points >= BATCH_POINTS || traces >= BATCH_TRACES) yield* release();
  }
  yield* release();
}
