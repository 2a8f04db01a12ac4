import { beforeAll, expect, test } from '@jest/globals';
import { randomUUID } from 'node:crypto';
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ALL_TABLES } from '../../lib/diary/diary.js';
import { SparkSession } from '../../spark-connect-client/index.js';
import { KEY } from '../diary/log.js';
import { rowsOf, scratchFolder, tracelearn } from '../support/cli.js';
import { pageDataOf } from '../support/report.js';
import { readLines } from '../support/traces.js';
import { expectSameRows, onBoth, onSpark } from './support/both.js';
import { CLUSTER, describeWithCluster } from './support/cluster.js';

const folder = scratchFolder();
const at = (...names: string[]) => join(folder, ...names);
const LOG = at('log.csv');

async function diaryOn(master: string, ...flags: string[]) {
  const output = at(randomUUID());
  const args = ['diary', LOG, '--master', master, '-o', output, '--format', 'jsonl', '--report', `${output}.html`];
  const { status, stderr } = await tracelearn([...args, ...flags], { env: { TRACELEARN_KEY: KEY } });
  expect([status, stderr]).toEqual([0, expect.stringContaining('Report: ')]);
  const data = pageDataOf(`${output}.html`);
  return {
    tables: ALL_TABLES.map((name) => readLines(join(output, `${name}.jsonl`))),
    // The lines of a summary come in the order in which they were first counted.
    page: { ...data, summary: data.summary.toSorted() },
    paths: /id="paths">([^<]+)/.exec(readFileSync(`${output}.html`, 'utf8'))![1],
  };
}

describeWithCluster('a diary on Spark', () => {
  beforeAll(async () => {
    await rowsOf(['simulate', '--days', '5', '--users', '4', '--interval-seconds', '60', '-o', LOG]);
    appendFileSync(LOG, 'one-fix,2025-03-03T05:00:00Z,8,47,,\n');
  });

  test.each([
    ['as it is', []],
    ['for sharing', ['--hide-homes', '--pseudonyms', '--h3', '7', '--coordinates']],
  ])('%s has the same tables, report and summary', async (_, flags) => {
    const [embedded, spark] = await Promise.all([diaryOn('embedded', ...flags), diaryOn(CLUSTER.spark, ...flags)]);
    embedded.tables.forEach((rows, table) => {
      expect(rows.length).toBeGreaterThan(0);
      expectSameRows(spark.tables[table], rows);
    });
    expect([spark.page, spark.paths]).toEqual([embedded.page, embedded.paths]);
  });

  test('goes to a folder at a URL, as a table in each folder within it', async () => {
    const url = `${CLUSTER.hdfs}/${randomUUID()}`;
    await rowsOf(onSpark(['diary', LOG, '-o', url]));
    const { tables } = await diaryOn('embedded');
    const spark = await SparkSession.connect(CLUSTER.spark);
    try {
      for (const [table, name] of ALL_TABLES.entries()) {
        const rows = await spark.load('parquet', [`${url}/${name}`]).collect();
        const ids = (all: Record<string, unknown>[]) => all.map(({ id, start }) => `${id} ${start}`).sort();
        expect([Object.keys(rows[0]), ids(rows)]).toEqual([Object.keys(tables[table][0]), ids(tables[table])]);
      }
    } finally {
      await spark.close();
    }
    const again = await tracelearn(onSpark(['diary', LOG, '-o', url]));
    expect(again).toMatchObject({ status: 2, stderr: expect.stringContaining('--overwrite') });
    const onItself = await tracelearn(onSpark(['diary', `${url}/stays`, '-o', url, '--overwrite']));
    expect(onItself).toMatchObject({ status: 2, stderr: expect.stringContaining('which this job reads') });
  });

  test('of an empty input keeps its columns at a URL', async () => {
    writeFileSync(at('empty.csv'), 'id,lon,lat,time\n');
    await rowsOf(onSpark(['diary', at('empty.csv'), '--rows', 'stays', '-o', `file://${at('stays.csv')}`]));
    const part = readdirSync(at('stays.csv')).find((name) => name.startsWith('part-'))!;
    expect(readFileSync(at('stays.csv', part), 'utf8')).toMatch(/^id,stay,start_local,/);
  });

  test.each([[['diary', '--no-modes']], [['segment']], [['classify', '--trips']]])('%j cuts alike', async (args) => {
    expect((await onBoth([args[0], LOG, ...args.slice(1)])).length).toBeGreaterThan(20);
  });
});
