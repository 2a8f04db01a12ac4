// Trains the shipped model anew: TRACELEARN_DATA=FOLDER npm run sample-model
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { travelOnly } from '../lib/features/travel.js';
import { collect, datasetOf, openEngine, saveModel, simulate, train, type TraceBatch } from '../lib/index.js';
import type { TraceScores, Transformer } from '../lib/index.js';
import { DEFAULT_THRESHOLDS } from '../lib/timeline/settings.js';
import { groupsOf, idsOf, labelsOf } from '../lib/traces/batch.js';
import { withSteps } from '../lib/train/recipes/scoring.js';

const FOLDER = 'sample_model';
const SIMULATED_TRIPS = 3000;

/** The data sets' own labels. Any other, such as a scooter or a wait, is left out. */
const CLASS_OF = new Map([
  ['WALKING', 'walk'],
  ['BICYCLING', 'bike'],
  ['BUS', 'bus'],
  ['CAR', 'car'],
  ['TRAIN', 'train'],
  ['SUBWAY', 'train'],
  ['LIGHT_RAIL', 'train'],
  ['OnFoot', 'walk'],
  ['Driving', 'car'],
]);

/** The batch with our class names, and with `groups` to keep its folds apart. */
function translated(batch: TraceBatch, groups: (string | null)[]): TraceBatch {
  const names = [...new Set(CLASS_OF.values())];
  const column = (name: string, values: (string | null)[]) => ({ name, type: 'string' as const, values });
  const labels = labelsOf(batch).map((label) => CLASS_OF.get(label ?? '') ?? null);
  const codeOf = batch.pointLabels?.names.map((name) => names.indexOf(CLASS_OF.get(name) ?? '')) ?? [];
  return {
    points: batch.points,
    rows: { ...batch.rows, columns: [column('id', idsOf(batch)), column('modality', labels), column('user', groups)] },
    labelColumn: 'modality',
    groupColumn: 'user',
    pointLabels: batch.pointLabels && { names, codes: batch.pointLabels.codes.map((code) => codeOf[code] ?? -1) },
  };
}

const data = process.env.TRACELEARN_DATA;
if (!data) throw new Error('Set TRACELEARN_DATA to the folder that holds mobilitynet.csv.gz and goal.csv.gz.');

const engine = await openEngine({ master: 'embedded' });
// Several phones recorded each ride, and rides repeat, so a route stays in one fold.
const mobilityNet = await collect(
  await engine.read([join(data, 'mobilitynet.csv.gz')], {
    idColumn: 'trace_id',
    labelColumn: 'label',
    groupColumn: 'route_leg',
  }),
);
const goal = await collect(
  await engine.read([join(data, 'goal.csv.gz')], { labelColumn: 'groundtruth', planar: true }),
);
await engine.close();

const batches = [
  ...simulate({ traces: SIMULATED_TRIPS, trips: true, users: SIMULATED_TRIPS / 2, seed: 1000 }),
  ...mobilityNet.map((batch) => translated(batch, groupsOf(batch))),
  // GOAL does not say who drove. As a few large groups, its many short and similar legs weigh less.
  ...goal.map((batch) =>
    translated(
      batch,
      idsOf(batch).map((id) => `goal-${Number(id) % 5}`),
    ),
  ),
];
const { model, summary, counts } = await train(datasetOf(batches), {
  config: join(FOLDER, 'config.json'),
  threads: 1,
  onEpoch: (fold, { epoch, loss }) => console.error(`${fold}  epoch ${epoch}  loss ${loss.toFixed(4)}`),
});
// Every class is a way of travelling, so a stay in a trace could only mislead.
// Cutting them out drops the faults too.
const scorer = model.traces.parts![1] as Transformer<unknown, TraceScores>;
const traces = travelOnly(DEFAULT_THRESHOLDS)
  .andThen(withSteps({ keepFaults: true }))
  .andThen(scorer);
await saveModel({ ...model, traces }, FOLDER, {
  overwrite: true,
  async addFiles(folder) {
    for (const name of ['config.json', 'README.md']) await copyFile(join(FOLDER, name), join(folder, name));
  },
});
console.log(counts);
console.log(JSON.stringify(summary.held_out));
