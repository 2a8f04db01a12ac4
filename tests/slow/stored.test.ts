// What an earlier release stored must go on working, and what a later one stores must be refused.
import { describe, expect, test } from '@jest/globals';
import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readDrivers, readSignature } from '../../lib/drivers/store.js';
import { loadModel, loadPipeline, matrixOf } from '../../lib/index.js';
import { loadPlaceModel } from '../../lib/places/model.js';
import { Repository } from '../../lib/repository/repository.js';
import { readSchedule } from '../../lib/schedule/file.js';
import { Ledger } from '../../lib/schedule/ledger.js';
import { parseLines, ROOT, rowsOf, scratchFolder, tracelearn } from '../support/cli.js';
import { speedModel } from '../support/speed-model.js';

const STORED = join(ROOT, 'tests/fixtures/stored');
const scratch = scratchFolder();

function copy() {
  const folder = mkdtempSync(join(scratch, 'stored-'));
  cpSync(STORED, folder, { recursive: true });
  return folder;
}

/** Another processor may round differently. */
const closeTo = (expected) =>
  JSON.parse(JSON.stringify(expected), (_, value) => (typeof value === 'number' ? expect.closeTo(value, 3) : value));

test.each(readdirSync(join(STORED, 'expected')))('the command in %s gives the rows that it gave', async (name) => {
  const [args, ...rows] = parseLines(readFileSync(join(STORED, 'expected', name), 'utf8'));
  // Uncut, a saved model gives the legs that it always gave.
  const asReleased = args[0] === 'segment' ? [...args, '--one-trip'] : args;
  expect(await rowsOf(asReleased, { cwd: STORED })).toMatchObject(closeTo(rows));
});

test('pipelines of every stage and estimator give what they gave', async () => {
  const inputs = {
    matrices: matrixOf([[0.8, -0.2, 1]]),
    texts: ['The BUS, the bus', 'We walked'],
    images: [Uint8Array.of(0, 51, 255, 102, 17)],
  };
  const outputs = {};
  for (const [name, input] of Object.entries(inputs)) {
    outputs[name] = await (await loadPipeline(join(STORED, 'pipelines', name))).apply(input);
  }
  const plain = JSON.stringify(outputs, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value));
  expect(JSON.parse(plain)).toEqual(closeTo(JSON.parse(readFileSync(join(STORED, 'pipelines/outputs.json'), 'utf8'))));
});

test('a repository stays rolled back, and takes a version whose routes keep their ids', async () => {
  const cwd = copy();
  expect(new Repository(join(cwd, 'repository')).live('junction').version).toBe(1);
  const learn = ['behaviors', 'learn', join(ROOT, 'examples/junction.csv'), '--planar', '--points', '8', '--json'];
  expect(await rowsOf([...learn, '--repository', 'repository'], { cwd })).toMatchObject([
    { status: 'promoted', version: 3, routes: [0, 1, 2, 3], live_accuracy: 1 },
  ]);
});

test('a schedule goes on from its history, and takes only the file of the run that failed', async () => {
  const cwd = join(copy(), 'schedule');
  const [{ attempts }] = await rowsOf(['schedule', 'nightly.json', '--history', '--json'], { cwd });
  expect(attempts.map(({ status }) => status)).toEqual(['succeeded', 'idle', 'succeeded', 'failed']);
  await rowsOf(['schedule', 'nightly.json', '--once'], { cwd });
  expect(readdirSync(join(cwd, 'out'))).toEqual(['000003.jsonl']);
  expect(parseLines(readFileSync(join(cwd, 'out/000003.jsonl'), 'utf8'))).toMatchObject([{ id: 'wednesday' }]);
});

describe('a newer version is refused', () => {
  const REFUSAL = /has format version 99, and this tracelearn reads up to \d+\. Upgrade tracelearn\./;

  /** A copy of the fixtures in which one file says that it is of version 99, and is like nothing that we know. */
  function withNewer(path, text) {
    const folder = copy();
    const { format } = text ? {} : JSON.parse(readFileSync(join(folder, path), 'utf8'));
    writeFileSync(join(folder, path), text ?? JSON.stringify({ format, version: 99 }));
    return folder;
  }
  const schedule = (at) => readSchedule(join(at, 'schedule/nightly.json'));

  test.each(
    [
      ['legs/metadata.json', (at) => loadModel(join(at, 'legs'))],
      ['pipelines/texts/metadata.json', (at) => loadPipeline(join(at, 'pipelines/texts'))],
      ['drivers/metadata.json', async (at) => readDrivers(join(at, 'drivers'))],
      ['drivers/driver-1/metadata.json', async (at) => readSignature(join(at, 'drivers'), 0)],
      ['places/metadata.json', async (at) => loadPlaceModel(join(at, 'places'))],
      ['schedule/nightly.json', schedule],
      [
        'schedule/nightly.state/copy.history.jsonl',
        async (at) => Ledger.read((await schedule(at))[0]),
        '{"version":99}\n',
      ],
      [
        'repository/junction/config.pbtxt',
        (at) => new Repository(join(at, 'repository')).publish('junction', speedModel()),
        '# tracelearn-repository version 99\n',
      ],
    ].map(([path, open, text]) => ({ path, open, text })),
  )('$path', async ({ path, open, text }) => {
    await expect(open(withNewer(path, text))).rejects.toThrow(REFUSAL);
  });

  test.each(['routes.geojson', 'metadata.json'])("and is not replaced: a sensor's %s", async (name) => {
    const cwd = withNewer(`repository/junction/1/${name}`);
    const learn = ['behaviors', 'learn', join(ROOT, 'examples/junction.csv'), '--planar', '--points', '8'];
    const { status, stdout } = await tracelearn([...learn, '--repository', 'repository'], { cwd });
    expect([status, stdout]).toEqual([1, expect.stringMatching(REFUSAL)]);
  });
});
