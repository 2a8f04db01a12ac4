import { expect, test } from '@jest/globals';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { legRows } from '../../lib/legs/rows.js';
import { recordsOf } from '../../lib/records.js';
import type { Coordinate } from '../../lib/traces/points.js';
import { ROOT, rowsOf, scratchFolder } from '../support/cli.js';
import { batchOf, northward, toLines } from '../support/traces.js';

const folder = scratchFolder();

test('legs cover their trace, each reaching to the start of the next', async () => {
  const trace = [0, 1, 3, 7].map((x, second): Coordinate => [x, 0, null, 1000 * second]);
  const scores = { classes: Int32Array.of(1, 1, 0, 0), probas: Float32Array.of(0, 1, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5) };
  const stage = legRows({ classes: ['bus', 'walk'], minConfidence: 0.6, coordinates: true });
  const rows = recordsOf(await stage.apply([batchOf([[], trace], true), scores]));
  expect(rows.map((row) => Object.values(row))).toEqual([
    ['0', 0, 'NA', 0, null, null, 0, 0, 'no points', []],
    ['1', 0, 'walk', 0.75, 0, 2000, 2, 3, null, trace.slice(0, 2)],
    ['1', 1, 'unknown', 0.5, 2000, 3000, 2, 4, null, trace.slice(2)],
  ]);
});

test('the shipped model cuts the example trips about where their labels change', async () => {
  const trips = join(ROOT, 'examples/trips.csv');
  const labels = readFileSync(trips, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').at(-1));
  const legs = await rowsOf(['segment', trips, '--one-trip']);
  const predicted = legs.flatMap(({ pred_modality, points }) => new Array(points).fill(pred_modality));
  expect(predicted).toHaveLength(labels.length);
  expect(predicted.filter((label, at) => label === labels[at]).length / labels.length).toBeGreaterThan(0.85);
  expect(legs.length).toBeLessThan(14);
});

test('odd traces each get rows that account for all their points, and other columns pass through', async () => {
  const walk = northward(300, 1.3);
  const traces: Record<string, Coordinate[]> = {
    empty: [],
    single: walk.slice(0, 1),
    timeless: walk.map(([x, y]) => [x, y]),
    frozen: walk.map(([x, y]) => [x, y, null, 1.7e12]),
    pair: walk.slice(0, 2),
    repeated: walk.flatMap((point) => [point, point]),
    backwards: [...walk].reverse(),
    gap: walk.map(([x, y, , timeMs], at) => [x, y, null, timeMs! + (at < 150 ? 0 : 3e10)]),
  };
  const input = join(folder, 'odd.jsonl');
  writeFileSync(
    input,
    toLines(Object.entries(traces).map(([id, coordinates]) => ({ id, note: `a ${id}`, coordinates }))),
  );
  const cut = await rowsOf(['segment', input]);
  expect(cut.map(({ id, pred_modality, na_reason, points }) => [id, na_reason ?? pred_modality, points])).toEqual([
    ['empty', 'no points', 0],
    ['single', 'too few points', 1],
    ['timeless', 'no times', 300],
    ['frozen', 'too few points', 300],
    ['pair', 'still', 2],
    ['repeated', 'walk', 600],
    ['backwards', 'walk', 300],
    ['gap', 'walk', 150],
    ['gap', 'gap', 0],
    ['gap', 'walk', 150],
  ]);
  const legs = await rowsOf(['segment', input, '--one-trip']);
  expect(legs.map(({ id, note, points }) => [id, note, points])).toEqual(
    Object.entries(traces).map(([id, { length }]) => [id, `a ${id}`, length]),
  );
  expect(legs.map(({ na_reason }) => na_reason)).toEqual([
    'no points',
    'too few points',
    'no times',
    'too few points',
    null,
    null,
    null,
    null,
  ]);
  expect(legs.slice(5).map(({ pred_modality }) => pred_modality)).toEqual(['walk', 'walk', 'walk']);
});
