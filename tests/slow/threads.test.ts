import { beforeAll, expect, test } from '@jest/globals';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { classifier, collect, inspect, openEngine, saveModel, Transformer } from '../../lib/index.js';
import { CLI, parseLines, run, scratchFolder, tracelearn } from '../support/cli.js';
import { describeNeeding } from '../support/needs.js';
import { chanceOfFast, speedModel } from '../support/speed-model.js';
import { largestGap, northward, toLines } from '../support/traces.js';

const cwd = scratchFolder();
const speeds = Array.from({ length: 4000 }, (_, id) => 1 + (id % 90) / 10);
const traces = speeds.map((speed, id) => ({ id, coordinates: northward(20 + (id % 200), speed) }));
const classify = ['classify', 'parts', '--model', 'model'];

beforeAll(async () => {
  await saveModel(speedModel(), join(cwd, 'model'));
  mkdirSync(join(cwd, 'parts'));
  for (let part = 0; part < 8; part++) {
    writeFileSync(join(cwd, `parts/${part}.jsonl`), toLines(traces.slice(part * 500, (part + 1) * 500)));
  }
  const points = traces.flatMap(({ id, coordinates }) => coordinates.map(([lon, lat, , ms]) => ({ id, lon, lat, ms })));
  const lines = points.sort((a, b) => a.ms - b.ms).map(({ id, lon, lat, ms }) => `${id},${lon},${lat},${ms}`);
  writeFileSync(join(cwd, 'interleaved.csv'), ['id,lon,lat,time', ...lines].join('\n'));
});

test.each(['parts', 'interleaved.csv'])('%s: threads give what one thread gives, in the same order', async (input) => {
  const on = (threads) => tracelearn(['classify', input, '--model', 'model', '--threads', threads], { cwd });
  const [one, three] = [await on('1'), await on('3')];
  expect(three).toEqual(one);
  const rows = parseLines(three.stdout);
  expect(rows.map(({ id }) => Number(id))).toEqual(traces.map(({ id }) => id));
  const chances = rows.map(({ probas }) => probas[1]);
  expect(largestGap(chances, speeds.map(chanceOfFast))).toBeLessThan(1e-4);
  expect(three.stderr).toContain('4,000 traces');
});

test('threads that are started afresh for a huge trace serve later passes, and one that runs beside it', async () => {
  const points = 2 ** 20 + 1;
  const lines = Array.from({ length: points }, (_, row) => `a,${1.7e9 + points - row},8,47`);
  writeFileSync(join(cwd, 'huge.csv'), ['id,time,lon,lat', ...lines, 'b,1700000000,8,47'].join('\n'));
  const engine = await openEngine({ master: 'embedded', threads: 3 });
  try {
    const [alone, beside] = [await engine.read([join(cwd, 'huge.csv')]), await engine.read([join(cwd, 'huge.csv')])];
    const summaries = [await inspect(alone), ...(await Promise.all([inspect(beside), inspect(alone)]))];
    for (const summary of summaries) expect(summary).toMatchObject({ traces: 2, points: points + 1 });
  } finally {
    await engine.close();
  }
});

test('an error in a thread keeps its file, line and exit status', async () => {
  writeFileSync(join(cwd, 'bad.jsonl'), toLines([...traces, { id: 'x', coordinates: [[8, 147, null, 0]] }]));
  const { status, stderr } = await tracelearn(['classify', 'bad.jsonl', '--model', 'model', '--threads', '2'], { cwd });
  expect(stderr).toMatch(/bad\.jsonl:4001.*147/);
  expect(status).toBe(2);
});

test('a dataset can be read again, left early, read twice at once, and given a plain function', async () => {
  const engine = await openEngine({ master: 'embedded', threads: 2 });
  try {
    const dataset = await engine.read([join(cwd, 'interleaved.csv')]);
    const lengths = dataset.map(classifier(speedModel())).map(Transformer.from((rows) => rows.length));
    for await (const length of lengths) if (length > 0) break;
    const [all, summary] = await Promise.all([collect(lengths), inspect(dataset)]);
    await collect(lengths);
    expect([all.reduce((a, b) => a + b), summary.traces, engine.counts.traces]).toEqual([4000, 4000, 4000]);
  } finally {
    await engine.close();
  }
});

test('an interrupted job leaves no partial output', async () => {
  mkdirSync(join(cwd, 'out'));
  const child = spawn(process.execPath, [CLI, ...classify, '--no-aggregate', '-o', 'out/rows.jsonl'], { cwd });
  while (child.exitCode === null && readdirSync(join(cwd, 'out')).length === 0) await sleep(5);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect(readdirSync(join(cwd, 'out'))).toEqual([]);
});

describeNeeding("util-linux's script", process.platform === 'linux', 'on a terminal', () => {
  test('there is a progress bar, and the rows are a table', async () => {
    const command = '"$NODE" "$CLI" classify parts/0.jsonl --model model';
    const env = { NODE: process.execPath, CLI };
    const { stdout } = await run('script', ['--quiet', '--command', command, '/dev/null'], { cwd, env });
    expect(stdout).toMatch(/░+ 0%/);
    expect(stdout).toMatch(/id +pred_modality +probas/);
  });
});
