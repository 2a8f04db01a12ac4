import { Worker } from 'node:worker_threads';
import { reviveError, type ErrorRecord } from '../../errors.js';
import { packagePath } from '../../package-path.js';
import type { StageSpec } from '../../pipeline/transformer.js';
import type { BundledJob } from '../own-stages.js';
import type { Lane } from './in-order.js';
import { sendTask, type SentTask, type Task } from './task.js';

/** A pass is one run over a dataset. A thread holds its pipeline, and one task of it at a time. */
export type Request = { readonly pass: number } & (
  | { readonly do: 'open'; readonly spec: StageSpec }
  | { readonly do: 'start'; readonly task: SentTask }
  | { readonly do: 'next' | 'close' }
);

/** No output means that the task has ended. */
export interface Reply {
  readonly id: number;
  readonly output?: Uint8Array;
  readonly error?: ErrorRecord;
}

export interface OpenLane {
  readonly run: Lane<Task>;
  close(): Promise<void>;
}

/** A worker thread. It works only when asked for an output, which is all the back-pressure that there is. */
export class Thread {
  /** Started when first asked for something. */
  private worker?: Worker;
  private openPasses = 0;
  private readonly pending = new Map<number, (reply: Omit<Reply, 'id'>) => void>();
  private lastId = 0;
  private death?: ErrorRecord;

  constructor(private readonly job?: BundledJob) {}

  async open(spec: StageSpec): Promise<OpenLane> {
    const pass = ++this.lastId;
    this.openPasses++;
    await this.ask({ pass, do: 'open', spec });
    return {
      run: (task) => this.outputsOf(pass, task),
      close: async () => {
        await this.ask({ pass, do: 'close' });
        this.openPasses--;
      },
    };
  }

  /** Gives back all the thread's memory, unless a pass still needs it. The next pass starts it afresh. */
  async rest(): Promise<void> {
    const { worker } = this;
    if (!worker || this.openPasses > 0) return;
    this.worker = undefined;
    await worker.terminate();
  }

  async stop(): Promise<void> {
    await this.worker?.terminate();
    this.die('its engine was closed');
  }

  private start(): Worker {
    // The flags of the user's process, such as --input-type, may not suit a worker.
    const worker = new Worker(packagePath('dist/worker.js'), { execArgv: [], workerData: this.job });
    worker.on('message', (reply: Reply) => this.pending.get(reply.id)?.(reply));
    worker.on('error', (error) => this.die(error.message));
    worker.on('exit', (code) => {
      if (worker === this.worker) this.die(`it exited with status ${code}`);
    });
    return worker;
  }

  private async *outputsOf(pass: number, task: Task): AsyncGenerator<Uint8Array> {
    const [sent, transferred] = sendTask(task);
    let current = this.ask({ pass, do: 'start', task: sent }, transferred);
    for (;;) {
      // Asking one ahead keeps the thread busy while its last output travels.
      const following = this.ask({ pass, do: 'next' });
      following.catch(() => {});
      const output = await current;
      if (!output) return;
      yield output;
      current = following;
    }
  }

  private ask(request: Request, transferred: ArrayBuffer[] = []): Promise<Uint8Array | undefined> {
    if (this.death) return Promise.reject(reviveError(this.death));
    const id = ++this.lastId;
    const worker = (this.worker ??= this.start());
    // An idle thread must not keep alive a program that forgot to close its engine.
    worker.ref();
    worker.postMessage({ id, request }, transferred);
    return new Promise((resolve, reject) => {
      this.pending.set(id, ({ output, error }) => {
        this.pending.delete(id);
        if (this.pending.size === 0) worker.unref();
        if (error) reject(reviveError(error));
        else resolve(output);
      });
    });
  }

  private die(reason: string): void {
    this.death ??= { input: false, message: `A worker thread stopped: ${reason}.` };
    for (const settle of [...this.pending.values()]) settle({ error: this.death });
  }
}
