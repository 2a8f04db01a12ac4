import type { PointRows } from '../../../formats/group/point-rows.js';
import { offsetsOf } from '../../../traces/points.js';

/** One PointRows for each trace, in order of first appearance. It takes one pass however the traces interleave. */
export function piecesOf(rows: PointRows): PointRows[] {
  const lengths = new Array<number>(rows.keys.length).fill(0);
  for (const trace of rows.trace) lengths[trace]++;
  const offsets = offsetsOf(lengths);
  const next = offsets.slice();
  const destination = rows.trace.map((trace) => next[trace]++);
  function sorted<Values extends Float64Array | Float32Array | Int32Array>(values: Values): Values {
    const copy = values.slice() as Values;
    for (let at = 0; at < values.length; at++) copy[destination[at]] = values[at];
    return copy;
  }
  const [x, y, altitudeM, timeMs] = [rows.x, rows.y, rows.altitudeM, rows.timeMs].map(sorted);
  const accuracyM = rows.accuracyM && sorted(rows.accuracyM);
  const seq = rows.seq && sorted(rows.seq);
  const labels = rows.labels && { names: rows.labels.names, codes: sorted(rows.labels.codes) };

  return rows.keys.map((key, trace) => {
    const [start, end] = [offsets[trace], offsets[trace + 1]];
    return {
      ...rows,
      keys: [key],
      columns: rows.columns.map(({ values, mixed, ...column }) => ({
        ...column,
        values: [values[trace]],
        mixed: mixed?.slice(trace, trace + 1),
      })),
      trace: new Uint32Array(end - start),
      x: x.subarray(start, end),
      y: y.subarray(start, end),
      altitudeM: altitudeM.subarray(start, end),
      timeMs: timeMs.subarray(start, end),
      accuracyM: accuracyM?.subarray(start, end),
      seq: seq?.subarray(start, end),
      labels: labels && { names: labels.names, codes: labels.codes.subarray(start, end) },
    };
  });
}
