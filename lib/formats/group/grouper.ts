import { InputError } from '../../errors.js';
import type { Context } from '../../pipeline/context.js';
import type { ValueColumn } from '../../traces/table.js';
import type { TraceBatch } from '../../traces/batch.js';
import { offsetsOf } from '../../traces/points.js';
import { BATCH_POINTS, BATCH_TRACES, checkTracePoints, LIMITS } from '../limits.js';
import { Dictionary, sharedLabel } from '../point-list.js';
import { NO_POSITION } from '../position.js';
import { areDifferentMovers } from './order.js';
import type { PointRows } from './point-rows.js';
import { Runs } from './runs.js';
import { detached, TraceValues } from './trace-values.js';
import { Window } from './window.js';

/** 56 MB of records, and as much again to sort them. */
const BUFFER_POINTS = 2 ** 20;

/**
 * Brings together the points of each trace, from any number of rows and files. Points beyond a fixed number wait on
 * disk; only a trace's id and other values stay in memory. Traces come out in the order of their first row.
 */
export class Grouper {
  /** How many points each trace has so far. */
  readonly lengths: number[] = [];
  private readonly runs: Runs;
  private readonly traceOfKey = new Map<string, number>();
  private readonly values = new TraceValues();
  private readonly labels = new Dictionary();
  private readonly files = new Dictionary();
  private roles: Pick<PointRows, 'labelColumn' | 'groupColumn'> = {};
  private planar: boolean | undefined;
  private oneMover = false;
  private counted = false;

  constructor(
    private readonly context: Pick<Context, 'count'>,
    bufferPoints = BUFFER_POINTS,
  ) {
    this.runs = new Runs(bufferPoints);
  }

  /** Call it in the order of the input, which decides between points of the same time. */
  add(rows: PointRows): void {
    if ((this.planar ??= rows.planar) !== rows.planar) {
      throw new InputError(`${rows.file}: some files have degrees and some have metres. Read each kind on its own.`);
    }
    const { labelColumn = rows.labelColumn, groupColumn = rows.groupColumn } = this.roles;
    this.roles = { labelColumn, groupColumn };
    this.oneMover ||= rows.oneMover === true;
    const traces = Uint32Array.from(rows.keys, (key) => this.traceOf(key, rows.file));
    // Files may spell these two in different letter cases.
    const roleName = (name: string): string =>
      name === rows.labelColumn ? labelColumn! : name === rows.groupColumn ? groupColumn! : name;
    this.values.add(
      rows.columns.map((column) => ({ ...column, name: roleName(column.name) })),
      traces,
    );

    const file = this.files.codeOf(rows.file);
    const labelCodes = rows.labels?.names.map((name) => this.labels.codeOf(detached(name))) ?? [];
    const { x, labels } = rows;
    let unplaced = 0;
    for (let at = 0; at < x.length; at++) {
      if (Number.isNaN(x[at])) {
        unplaced++;
        continue;
      }
      const trace = traces[rows.trace[at]];
      const label = labels && labels.codes[at] >= 0 ? labelCodes[labels.codes[at]] : -1;
      this.runs.add(rows, at, trace, label, file);
      this.lengths[trace]++;
    }
    this.context.count(NO_POSITION, unplaced);
    for (const trace of traces) checkTracePoints(this.lengths[trace], rows.file);
  }

  /** It may be run more than once, and counts only the first time. */
  *batches(): Generator<TraceBatch> {
    const context = this.counted ? { count: (): void => {} } : this.context;
    this.counted = true;
    for (const [name, traces] of this.values.mixedCounts()) {
      if (name !== this.roles.labelColumn)
        context.count(`traces have no "${name}", on which the points disagree`, traces);
    }
    const { lengths } = this;
    const keeps = { labels: this.roles.labelColumn !== undefined, files: this.files.names.length > 1 };
    const { cursors, close } = this.runs.open();
    try {
      for (let start = 0, end = 0; start < lengths.length; start = end) {
        for (let points = 0; end < lengths.length && end - start < BATCH_TRACES && points < BATCH_POINTS;)
          points += lengths[end++];
        const window = new Window(start, lengths.slice(start, end), keeps);
        for (const cursor of cursors) cursor.drain(end, window);
        yield this.toBatch(window, start, context);
      }
    } finally {
      close();
    }
  }

  dispose(): void {
    this.runs.dispose();
  }

  private traceOf(key: string, file: string): number {
    let trace = this.traceOfKey.get(key);
    if (trace !== undefined) return trace;
    if (this.lengths.length === LIMITS.groupedTraces) {
      throw new InputError(
        `${file}: the points belong to more than ${LIMITS.groupedTraces} traces, which is the limit. ` +
          'Is the id that of the row? See --id-column. Otherwise read fewer files at once, or use Spark.',
      );
    }
    this.traceOfKey.set(detached(key), (trace = this.lengths.push(0) - 1));
    return trace;
  }

  private toBatch(window: Window, firstTrace: number, context: Pick<Context, 'count'>): TraceBatch {
    const { x, y, timeMs, seq, files } = window;
    const planar = this.planar!;
    const traces: number[] = [];
    const lengths: number[] = [];
    for (let index = 0; index + 1 < window.offsets.length; index++) {
      const [start, end] = [window.offsets[index], window.offsets[index + 1]];
      const spansFiles = files !== undefined && end > start && files[start] !== files[end - 1];
      window.sort(start, end);
      const parts =
        spansFiles && !this.oneMover && areDifferentMovers({ x, y, timeMs, planar }, start, end, files, seq)
          ? window.separateFiles(start, end)
          : [end - start];
      if (parts.length > 1) context.count('ids used by different movers in different files, which were kept apart', 1);
      else if (spansFiles) context.count('traces were joined from several files, by id', 1);
      for (const length of parts) {
        traces.push(firstTrace + index);
        lengths.push(length);
      }
    }

    const offsets = offsetsOf(lengths);
    const { labelColumn } = this.roles;
    const batch = { points: window.finish(offsets, planar), ...this.roles };
    const columns = this.values.take(traces);
    if (labelColumn === undefined) return { ...batch, rows: { length: traces.length, columns } };
    const pointLabels = { names: [...this.labels.names], codes: window.labels! };
    if (!columns.some(({ name }) => name === labelColumn)) {
      const values = traces.map((_, row) => sharedLabel(pointLabels, offsets[row], offsets[row + 1]));
      columns.push({ name: labelColumn, type: 'string', values } satisfies ValueColumn);
    }
    return { ...batch, rows: { length: traces.length, columns }, pointLabels };
  }
}
