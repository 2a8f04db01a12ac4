import { counted } from '../../counted.js';
import { InputError } from '../../errors.js';
import type { Steps } from '../../features/steps.js';
import { openSession, type Session, type Tensor } from '../../onnx/runtime.js';
import type { Context } from '../../pipeline/context.js';
import { concatenate, spanInput, stepInputs, wholeTraces, type PlacedSteps, type Span } from './inputs.js';

/** A long trace runs in windows, to bound memory. Their margins are wider than the networks see, so nothing changes. */
const WINDOW_STEPS = 8192;
const MARGIN_STEPS = 64;

/** Networks of one kind, one from each fold. They answer with the log of their mean probabilities. */
export class Ensemble {
  private constructor(
    private readonly sessions: readonly Session[],
    private readonly classes: number,
  ) {}

  static async open(networks: readonly { onnx: Uint8Array }[], classes: number, context: Context): Promise<Ensemble> {
    const sessions: Session[] = [];
    for (const { onnx } of networks) sessions.push(await openSession(onnx, context));
    return new Ensemble(sessions, classes);
  }

  /** `[rows, classes]`, from networks that take one vector a row. */
  async scoreRows(rows: readonly Float32Array[]): Promise<Float32Array> {
    if (rows.length === 0) return new Float32Array();
    return this.run([{ values: concatenate(rows), shape: [rows.length, rows[0].length] }], rows.length);
  }

  /** `[spans, classes]`, from networks that take statistics. */
  scoreSpans(input: PlacedSteps, spans: readonly Span[]): Promise<Float32Array> {
    return this.scoreRows(spans.map((span) => spanInput(input, span)));
  }

  /** `[steps of the traces, classes]`, from networks that take steps. A trace runs alone, so its neighbours cannot matter. */
  async scoreSteps(steps: Steps, traces: readonly Span[] = wholeTraces(steps)): Promise<Float32Array> {
    const scores: Float32Array[] = [];
    for (const trace of traces) {
      for (let start = trace.first; start < trace.end; start += WINDOW_STEPS) {
        const stop = Math.min(trace.end, start + WINDOW_STEPS);
        const [first, end] = [Math.max(trace.first, start - MARGIN_STEPS), Math.min(trace.end, stop + MARGIN_STEPS)];
        const [values, length] = [stepInputs(steps, { first, end }), end - first];
        const mask = { values: new Float32Array(length).fill(1), shape: [1, length, 1] };
        const logs = await this.run([{ values, shape: [1, length, values.length / length] }, mask], length);
        scores.push(logs.subarray((start - first) * this.classes, (stop - first) * this.classes));
      }
    }
    return concatenate(scores);
  }

  async release(): Promise<void> {
    for (const session of this.sessions) await session.release();
  }

  private async run(inputs: readonly Tensor[], rows: number): Promise<Float32Array> {
    const sums = new Float32Array(rows * this.classes);
    for (const session of this.sessions) {
      const [{ values, shape }] = await session.run(inputs);
      if (values.length !== sums.length) {
        throw new InputError(
          `A network gives ${counted(shape.at(-1)!, 'probabilities')}, but its metadata has ${this.classes} classes.`,
        );
      }
      for (let at = 0; at < sums.length; at++) sums[at] += values[at];
    }
    return sums.map((sum) => Math.log(sum / this.sessions.length + 1e-9));
  }
}
