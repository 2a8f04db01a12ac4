import { allocatePoints, offsetsOf, type Points } from '../traces/points.js';
import { wrapDegrees } from '../traces/ruler.js';

const COLUMNS = ['x', 'y', 'altitudeM', 'timeMs'] as const;

/** Builds new traces, point by point, out of the points of others. */
export class TraceWriter {
  private points: Points;
  private readonly lengths: number[] = [];
  private traceStart = 0;
  /** Points so far, in all traces. */
  length = 0;

  constructor(
    private readonly source: Points,
    capacity = source.x.length,
  ) {
    this.points = allocatePoints(Uint32Array.of(0, capacity + 1), source.planar);
  }

  add(x: number, y: number, altitudeM: number, timeMs: number): void {
    if (this.length === this.points.x.length) this.grow();
    const { points } = this;
    points.x[this.length] = points.planar ? x : wrapDegrees(x);
    points.y[this.length] = y;
    points.altitudeM[this.length] = altitudeM;
    points.timeMs[this.length++] = timeMs;
  }

  copy(at: number, laterMs = 0): void {
    // As `add`, whose four numbers V8 would box.
    if (this.length === this.points.x.length) this.grow();
    const { points, source } = this;
    points.x[this.length] = points.planar ? source.x[at] : wrapDegrees(source.x[at]);
    points.y[this.length] = source.y[at];
    points.altitudeM[this.length] = source.altitudeM[at];
    points.timeMs[this.length++] = source.timeMs[at] + laterMs;
  }

  endTrace(): void {
    this.lengths.push(this.length - this.traceStart);
    this.traceStart = this.length;
  }

  finish(): Points {
    const [x, y, altitudeM, timeMs] = COLUMNS.map((name) => this.points[name].subarray(0, this.length));
    return { offsets: offsetsOf(this.lengths), x, y, altitudeM, timeMs, planar: this.source.planar };
  }

  private grow(): void {
    const larger = allocatePoints(Uint32Array.of(0, 2 * this.length), this.source.planar);
    for (const name of COLUMNS) larger[name].set(this.points[name]);
    this.points = larger;
  }
}

/** Rewrites each trace. `rewrite` gets the range of its points, and adds the new ones to `out`. */
export function rewriteTraces(points: Points, rewrite: (first: number, end: number, out: TraceWriter) => void): Points {
  const out = new TraceWriter(points);
  for (let trace = 0; trace < points.offsets.length - 1; trace++) {
    rewrite(points.offsets[trace], points.offsets[trace + 1], out);
    out.endTrace();
  }
  return out.finish();
}

/** `x[to] - x[from]`, the short way round the globe. */
export const xDifference = ({ x, planar }: Points, from: number, to: number): number =>
  planar ? x[to] - x[from] : wrapDegrees(x[to] - x[from]);
