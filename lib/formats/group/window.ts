import { offsetsOf, type Points } from '../../traces/points.js';
import { free } from './free.js';
import { isInOrder, sortByTime } from './order.js';
import { FIELD } from './runs.js';

/**
 * The points of consecutive traces, with what else was kept of each. One trace may have 20 million, so a column is made
 * only when a point has a value for it, and sorting needs no more than one column's worth of room.
 */
export class Window {
  readonly offsets: Uint32Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly timeMs: Float64Array;
  seq?: Float64Array;
  readonly labels?: Int32Array;
  readonly files?: Int32Array;
  private altitudeM?: Float64Array;
  private accuracyM?: Float32Array;
  /** Room to sort in. Afterwards it holds the missing altitudes, if no point has one. */
  private spare?: Float64Array;
  private readonly next: Uint32Array;
  private readonly length: number;

  constructor(
    private readonly firstTrace: number,
    lengths: readonly number[],
    keeps: { readonly labels: boolean; readonly files: boolean },
  ) {
    this.offsets = offsetsOf(lengths);
    this.next = this.offsets.slice();
    const length = (this.length = this.offsets[lengths.length]);
    [this.x, this.y, this.timeMs] = [new Float64Array(length), new Float64Array(length), new Float64Array(length)];
    if (keeps.labels) this.labels = new Int32Array(length);
    if (keeps.files) this.files = new Int32Array(length);
  }

  /** Puts the record at byte `at` after the others of its trace. */
  put(records: DataView, at: number): void {
    const to = this.next[records.getInt32(at + FIELD.trace, true) - this.firstTrace]++;
    this.x[to] = records.getFloat64(at + FIELD.x, true);
    this.y[to] = records.getFloat64(at + FIELD.y, true);
    this.timeMs[to] = records.getFloat64(at + FIELD.timeMs, true);
    const altitudeM = records.getFloat64(at + FIELD.altitudeM, true);
    if (!Number.isNaN(altitudeM)) (this.altitudeM ??= new Float64Array(this.length).fill(NaN))[to] = altitudeM;
    const seq = records.getFloat64(at + FIELD.seq, true);
    if (!Number.isNaN(seq)) (this.seq ??= new Float64Array(this.length).fill(NaN))[to] = seq;
    const accuracyM = records.getFloat32(at + FIELD.accuracyM, true);
    if (accuracyM > 0) (this.accuracyM ??= new Float32Array(this.length).fill(NaN))[to] = accuracyM;
    if (this.labels) this.labels[to] = records.getInt32(at + FIELD.label, true);
    if (this.files) this.files[to] = records.getInt32(at + FIELD.file, true);
  }

  /** Orders the points from `start` up to `end` by time, then by `seq`, then as they came. */
  sort(start: number, end: number): void {
    const [timeMs, seq] = [this.timeMs.subarray(start, end), this.seq?.subarray(start, end)];
    if (!isInOrder(timeMs, seq)) this.permute(start, end, (order, room) => sortByTime(order, room, timeMs, seq));
  }

  /** Puts the points of each file together, and returns how many each has. */
  separateFiles(start: number, end: number): number[] {
    const files = this.files!.subarray(start, end);
    this.permute(start, end, (order) => order.sort((a, b) => files[a] - files[b] || a - b));
    const counts = new Map<number, number>();
    for (const file of files) counts.set(file, (counts.get(file) ?? 0) + 1);
    return [...counts.values()];
  }

  /** Gives the points, and frees all else but the labels. */
  finish(offsets: Uint32Array, planar: boolean): Points {
    const { x, y, timeMs, accuracyM } = this;
    free(this.seq, this.files, this.altitudeM && this.spare);
    const altitudeM = this.altitudeM ?? (this.spare ?? new Float64Array(this.length)).fill(NaN);
    return { offsets, x, y, altitudeM, timeMs, ...(accuracyM && { accuracyM }), planar };
  }

  /** `arrange` sorts the numbers of the points, counted from `start`, and may use as many again in `room`. */
  private permute(start: number, end: number, arrange: (order: Uint32Array, room: Uint32Array) => void): void {
    const count = end - start;
    const { buffer } = (this.spare ??= new Float64Array(this.length));
    const [order, room] = [new Uint32Array(buffer, 0, count), new Uint32Array(buffer, 4 * count, count)];
    for (let at = 0; at < count; at++) order[at] = at;
    arrange(order, room);
    const { x, y, timeMs, altitudeM, accuracyM, seq, labels, files } = this;
    for (const column of [x, y, timeMs, altitudeM, accuracyM, seq, labels, files]) {
      if (!column) continue;
      // The room holds 32 bits for each point, so doubles are moved a half at a time.
      const width = column.BYTES_PER_ELEMENT / 4;
      const words = new Uint32Array(column.buffer, start * column.BYTES_PER_ELEMENT, count * width);
      for (let word = 0; word < width; word++) {
        for (let at = 0; at < count; at++) room[at] = words[order[at] * width + word];
        for (let at = 0; at < count; at++) words[at * width + word] = room[at];
      }
    }
  }
}
