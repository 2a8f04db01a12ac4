import type { PointLabels } from '../traces/batch.js';
import type { Points } from '../traces/points.js';

export type PointArrays = Pick<Points, 'x' | 'y' | 'altitudeM' | 'timeMs' | 'accuracyM'>;

/** Points in typed arrays that grow. */
export class PointList {
  length = 0;
  x: Float64Array = new Float64Array(256);
  y: Float64Array = new Float64Array(256);
  altitudeM: Float64Array = new Float64Array(256);
  timeMs: Float64Array = new Float64Array(256);
  /** Made when a point first states one. */
  private accuracyM: Float32Array | undefined;

  push(x: number, y: number, altitudeM: number, timeMs: number, accuracyM = NaN): void {
    if (this.length === this.x.length) this.grow();
    if (accuracyM > 0) (this.accuracyM ??= new Float32Array(this.x.length).fill(NaN))[this.length] = accuracyM;
    this.x[this.length] = x;
    this.y[this.length] = y;
    this.altitudeM[this.length] = altitudeM;
    this.timeMs[this.length++] = timeMs;
  }

  /** Copies the points out, and empties the list. */
  take(): PointArrays {
    const copy = (values: Float64Array): Float64Array => values.slice(0, this.length);
    const taken = { x: copy(this.x), y: copy(this.y), altitudeM: copy(this.altitudeM), timeMs: copy(this.timeMs) };
    const accuracyM = this.accuracyM?.slice(0, this.length);
    [this.length, this.accuracyM] = [0, undefined];
    return accuracyM ? { ...taken, accuracyM } : taken;
  }

  private grow(): void {
    for (const name of ['x', 'y', 'altitudeM', 'timeMs'] as const) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this[name]);
      this[name] = larger;
    }
    if (!this.accuracyM) return;
    const larger = new Float32Array(2 * this.length).fill(NaN);
    larger.set(this.accuracyM);
    this.accuracyM = larger;
  }
}

/** Gives each distinct text a number, in order of first appearance. */
export class Dictionary {
  readonly names: string[] = [];
  private readonly codes = new Map<string, number>();

  codeOf(name: string): number {
    let code = this.codes.get(name);
    if (code === undefined) this.codes.set(name, (code = this.names.push(name) - 1));
    return code;
  }
}

/** Null and empty text are no label. */
export function encodeLabels(labels: readonly (string | null | undefined)[]): PointLabels {
  const dictionary = new Dictionary();
  const codes = new Int32Array(labels.length);
  labels.forEach((label, at) => (codes[at] = label ? dictionary.codeOf(label) : -1));
  return { names: dictionary.names, codes };
}

/** The label that the labelled points from `start` up to `end` share. Null if they disagree, or there are none. */
export function sharedLabel({ names, codes }: PointLabels, start: number, end: number): string | null {
  let shared = -1;
  for (let at = start; at < end; at++) {
    if (codes[at] < 0 || codes[at] === shared) continue;
    if (shared >= 0) return null;
    shared = codes[at];
  }
  return names[shared] ?? null;
}
