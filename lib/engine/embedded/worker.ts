// The entry point of a worker thread. It answers the requests of thread.ts.
import { parentPort, workerData } from 'node:worker_threads';
import { recordError } from '../../errors.js';
import type { Arena } from '../../pipeline/arena.js';
import { restore } from '../../pipeline/restore.js';
import type { Transformer } from '../../pipeline/transformer.js';
import { arenaFor, importJob, stagesWith, type BundledJob } from '../own-stages.js';
import type { TraceBatch } from '../../traces/batch.js';
import { receiveTask, runTask } from './task.js';
import type { Reply, Request } from './thread.js';

const kinds = stagesWith(workerData ? await importJob(workerData as BundledJob) : {});

interface Pass {
  readonly stage: Transformer<TraceBatch, unknown>;
  readonly arena?: Arena;
  outputs?: AsyncGenerator<Uint8Array>;
}
const passes = new Map<number, Pass>();

async function handle(request: Request): Promise<Uint8Array | undefined> {
  const pass = passes.get(request.pass)!;
  switch (request.do) {
    case 'open':
      passes.set(request.pass, { stage: restore(request.spec, kinds), arena: arenaFor(kinds) });
      return undefined;
    case 'start':
      pass.outputs = runTask(receiveTask(request.task), pass.stage, pass.arena);
      return (await pass.outputs.next()).value as Uint8Array | undefined;
    case 'next':
      return (await pass.outputs!.next()).value as Uint8Array | undefined;
    case 'close':
      passes.delete(request.pass);
      await pass.outputs?.return(undefined);
      return undefined;
  }
}

parentPort!.on('message', ({ id, request }: { id: number; request: Request }) => {
  handle(request).then(
    (output) => parentPort!.postMessage({ id, output } satisfies Reply, output && [output.buffer as ArrayBuffer]),
    (error) => parentPort!.postMessage({ id, error: recordError(error) } satisfies Reply),
  );
});
