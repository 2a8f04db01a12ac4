import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { receiveTask, sendTask, type SentTask } from '../../lib/engine/embedded/task.js';
import { free } from '../../lib/formats/group/free.js';
import { Grouper } from '../../lib/formats/group/grouper.js';
import type { PointRows } from '../../lib/formats/group/point-rows.js';
import { countingContext } from '../../lib/pipeline/context.js';
import type { Value } from '../../lib/traces/table.js';
import { accuraciesOf } from '../support/read-traces.js';

const small = fc.option(fc.integer({ min: 1, max: 6 }), { nil: NaN });
const row = fc.record({ trace: fc.nat(2), timeMs: small, seq: small, altitudeM: small, accuracyM: small });
type Row = typeof row extends fc.Arbitrary<infer Fields> ? Fields : never;

/** `x` numbers the rows. */
function grouped(rows: readonly Row[], tag: Value = null): Grouper {
  const keys = ['a', 'b', 'c'];
  const column = (name: keyof Row) => Float64Array.from(rows, (fields) => fields[name]);
  const x = Float64Array.from(rows.keys());
  const pointRows: PointRows = {
    ...{ file: 'a', keys, planar: true, x, y: x, trace: new Uint32Array(column('trace')) },
    ...{ timeMs: column('timeMs'), seq: column('seq'), altitudeM: column('altitudeM') },
    accuracyM: new Float32Array(column('accuracyM')),
    columns: [
      { name: 'id', type: 'string', values: keys },
      { name: 'tag', type: 'json', values: keys.map(() => tag) },
    ],
  };
  const grouper = new Grouper(countingContext(), 16);
  grouper.add(pointRows);
  return grouper;
}

test('points are ordered by time and seq, with those that lack one beside the last that had it', () => {
  const property = fc.property(fc.array(row, { maxLength: 60, size: 'max' }), (rows) => {
    const expected = [0, 1, 2].flatMap((trace) => {
      let last = { timeMs: 0, seq: 0 };
      const keyed = [...rows.entries()]
        .filter(([, fields]) => fields.trace === trace)
        .map(([x, { timeMs, seq }]) => ({ x, ...(last = { timeMs: timeMs || last.timeMs, seq: seq || last.seq }) }));
      return keyed.sort((a, b) => a.timeMs - b.timeMs || a.seq - b.seq).map(({ x }) => x);
    });
    const grouper = grouped(rows);
    const batches = [...grouper.batches()];
    grouper.dispose();
    const [{ points }] = batches;
    expect([...points.x]).toEqual(expected);
    expect([...points.timeMs]).toEqual(expected.map((x) => rows[x].timeMs));
    expect([...points.altitudeM]).toEqual(expected.map((x) => rows[x].altitudeM));
    expect(accuraciesOf(batches)).toEqual(expected.map((x) => rows[x].accuracyM));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

const ONE_POINT = [{ trace: 0, timeMs: 1, seq: 1, altitudeM: 2, accuracyM: 3 }];

test("a trace's values outlive the buffer that its rows came in", () => {
  const buffer = new Uint8Array(2 ** 20).fill(7);
  const grouper = grouped(ONE_POINT, { parts: [buffer.subarray(0, 2)] });
  free(buffer);
  expect(buffer).toHaveLength(0);
  expect([...grouper.batches()][0].rows.columns[1].values[0]).toEqual({ parts: [Uint8Array.of(7, 7)] });
});

test('grouped points are moved to a thread, and not copied', () => {
  const [batch] = grouped(ONE_POINT).batches();
  const { port1, port2 } = new MessageChannel();
  port1.postMessage(...sendTask({ batch }));
  const task = receiveTask(receiveMessageOnPort(port2)!.message as SentTask) as { batch: typeof batch };
  port1.close();
  const columnsOf = ({ points }: typeof batch) =>
    [points.x, points.y, points.altitudeM, points.timeMs, points.accuracyM!].map(({ length }) => length);
  expect([columnsOf(batch), columnsOf(task.batch)]).toEqual([
    [0, 0, 0, 0, 0],
    [1, 1, 1, 1, 1],
  ]);
  expect(task.batch.rows).toEqual(batch.rows);
});
