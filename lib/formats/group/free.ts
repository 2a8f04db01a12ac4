import { MessageChannel } from 'node:worker_threads';

/** Smaller arrays are left to the garbage collector. */
const FREED_FROM_BYTES = 2 ** 20;

/**
 * Gives back the memory of large arrays now, and leaves them empty. A thread that only waits for another collects no
 * garbage. Node 20 has no `ArrayBuffer.transfer`, but drops a buffer that is transferred to a closed port.
 */
export function free(...arrays: (ArrayBufferView | undefined)[]): void {
  const large = arrays.flatMap((array) => (array && array.buffer.byteLength >= FREED_FROM_BYTES ? array.buffer : []));
  if (large.length === 0) return;
  const { port1 } = new MessageChannel();
  port1.close();
  port1.postMessage(null, large as ArrayBuffer[]);
}
