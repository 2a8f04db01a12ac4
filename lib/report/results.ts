import * as z from 'zod/mini';
import { GAP_REASON } from '../legs/segment-rows.js';
import { defineStage } from '../pipeline/define.js';
import { thresholdsSchema } from '../timeline/settings.js';
import { timelineOf } from '../timeline/timeline.js';
import { columnNamed, type Table, type Value, type ValueColumn } from '../traces/table.js';
import type { TraceBatch } from '../traces/batch.js';
import { GAP, routeName } from './data.js';
import { namingsOf, pathAlong, sketchOf, sketchOfPath, type Run, type Sketch } from './sketch.js';

/** The names of the result's columns. */
const settings = z.object({
  /** It holds a name, or the number of a route. */
  class: z.string(),
  /** It holds a probability, or a list of which the largest counts. */
  confidence: z.string(),
  /** How many points a row covers, where the rows are legs. Without it, a row is a trace. */
  points: z.optional(z.string()),
  /** With these, the path is drawn and measured as cleaning leaves it. */
  cleaning: z.optional(thresholdsSchema),
});

export type ResultColumns = z.infer<typeof settings>;

export interface SketchedRows {
  readonly rows: Table;
  /** One for each trace. */
  readonly sketches: readonly Sketch[];
}

const valuesOf = (rows: Table, name: string | undefined): readonly Value[] | undefined =>
  name === undefined ? undefined : (columnNamed(rows, name) as ValueColumn | undefined)?.values;

/** Sketches traces from the rows that a job writes for them, so that the page and the output cannot disagree. */
export const sketchResults = defineStage(
  'sketch-results',
  settings,
  (columns) =>
    ([batch, rows]: readonly [TraceBatch, Table]): SketchedRows => {
      const { points } = batch;
      const [classes, confidences] = [valuesOf(rows, columns.class)!, valuesOf(rows, columns.confidence)!];
      const [lengths, reasons] = [valuesOf(rows, columns.points), valuesOf(rows, 'na_reason')];
      const [starts, distances] = [valuesOf(rows, 'start'), valuesOf(rows, 'distance_m')];
      const numbers = lengths && valuesOf(rows, 'leg');
      let row = 0;
      const sketches = namingsOf(batch).map((naming, trace) => {
        const length = points.offsets[trace + 1] - points.offsets[trace];
        const first = row;
        const runs: Run[] = [];
        // A gap holds no points, so it is the numbers of the legs that tell where a trace's rows end.
        do {
          const end = (runs.at(-1)?.end ?? 0) + ((lengths?.[row] as number | undefined) ?? length);
          const confidence = Math.max(...([confidences[row]].flat() as number[]));
          const given = reasons?.[row] === GAP_REASON ? GAP : (classes[row] as string | number);
          runs.push({ class: typeof given === 'number' ? routeName(given) : given, confidence, end });
          row++;
        } while ((numbers?.[row] ?? 0) !== 0);
        const note = runs[0].class === GAP ? undefined : ((reasons?.[first] as string | null) ?? undefined);
        const timeline = columns.cleaning && timelineOf(points, trace, columns.cleaning, { count() {} });
        if (!timeline || timeline.unusable) return sketchOf({ ...naming, note }, points, points.offsets[trace], runs);
        const { track } = timeline;
        const onPath = runs.map((run, leg) => ({
          ...run,
          end: leg + 1 < runs.length ? track.firstFrom((starts![first + leg + 1] as number) - 0.5) : track.length,
          distanceM: lengths && (distances![first + leg] as number),
        }));
        const sketch = sketchOfPath({ ...naming, note }, pathAlong(timeline), points.planar, onPath);
        return { ...sketch, trace: { ...sketch.trace, points: length } };
      });
      return { rows, sketches };
    },
);
