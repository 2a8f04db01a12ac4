// Writes a diary: one table to a file, or all of them to a folder.
import { readdirSync, statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { refuseToReplace, writeAtomically } from '../atomic.js';
import { InputError } from '../errors.js';
import type { WriteOptions } from '../formats/options.js';
import { checkOutput, writerFor } from '../formats/write/write.js';
import { WRITERS } from '../formats/write/writers.js';
import { datasetOf, type Dataset } from '../pipeline/dataset.js';
import { Transformer } from '../pipeline/transformer.js';
import type { Table } from '../traces/table.js';
import { isUrl } from '../url.js';
import { MOVER_TABLES, type Diary, type MoverTable } from './diary.js';
import type { FlowCounter } from './flows.js';
import { pickTable } from './rows.js';

export const ALL_TABLES = [...MOVER_TABLES, 'flows'] as const;
export type TableName = (typeof ALL_TABLES)[number];

/** What a terminal shows, where it has no room for the exact columns. */
const BRIEF: Record<MoverTable, string> = {
  movers: 'id start_local end_local points dropped stays trips distance_km na_reason',
  stays: 'id stay start_local end_local duration_min lon lat location role',
  trips: 'id trip start_local end_local duration_min distance_km main_mode gap_s',
  legs: 'id trip leg start_local duration_min distance_km pred_modality confidence',
  gaps: 'id trip start_local end_local duration_min straight_km',
  locations: 'id location lon lat visits dwell_h role',
  days: 'id date trips distance_km travel_min observed_h points zone',
};

function brief(name: MoverTable, { length, columns }: Table): Table {
  const clockOnly = (text: unknown): string | null =>
    typeof text === 'string' ? text.slice(0, -9).replace('T', ' ') : null;
  const shown = BRIEF[name].split(' ').flatMap((wanted) => columns.find((column) => column.name === wanted) ?? []);
  return {
    length,
    columns: shown.map((it) =>
      it.type === 'string' && it.name.endsWith('_local') ? { ...it, values: it.values.map(clockOnly) } : it,
    ),
  };
}

const isTableFile = (file: string): boolean =>
  ALL_TABLES.some((name) => WRITERS.some(({ extensions }) => extensions.some((it) => file === name + it)));

function checkFolder(folder: string, overwrite: boolean | undefined): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (!found) return;
  if (!found.isDirectory()) throw new InputError(`${folder} is a file. Name a folder, or pass --rows for one table.`);
  const files = readdirSync(folder);
  if (files.length === 0) return;
  // One trips.csv is more likely the user's own than what is left of a diary.
  if (!files.every(isTableFile) || !files.some((file) => file.startsWith('movers.'))) {
    throw new InputError(
      `${folder} holds files and is not a diary, so it is never replaced. Name a new or empty folder.`,
    );
  }
  refuseToReplace(folder, overwrite);
}

export interface DiaryOutputOptions extends WriteOptions {
  readonly rows?: TableName;
  readonly coordinates?: boolean;
}

type Write = (rows: Dataset<Table>, options: WriteOptions) => Promise<void>;

/** Where a diary goes. Making one refuses, before any work, what could not be written at the end. */
export class DiaryOutput {
  readonly tables: readonly TableName[];
  readonly coordinates: boolean;
  /** Whether a terminal gets fewer columns than there are. */
  readonly brief: boolean;
  private readonly format: string;
  private readonly extension: string;

  constructor(private readonly options: DiaryOutputOptions) {
    const { output = '-', rows } = options;
    const isFolder = rows === undefined && output !== '-' && (/[\\/]$/.test(output) || !this.namesFile(output));
    this.tables = isFolder ? ALL_TABLES : [rows ?? 'trips'];
    const format =
      options.format ?? (isUrl(output) && !this.namesFile(output) ? 'parquet' : isFolder ? 'csv' : undefined);
    const { name, extensions } = isFolder || isUrl(output) ? writerFor({ output, format }) : checkOutput(options);
    [this.format, this.extension] = [name, extensions[0]];
    this.coordinates = options.coordinates ?? name.startsWith('geo');
    this.brief = name === 'table' && options.format === undefined;
    if (!isFolder) return;
    if (name === 'table') throw new InputError('--format table is for one table. Pass --rows, or another format.');
    if (options.partitionBy !== undefined) throw new InputError('--partition-by is for one table. Pass --rows.');
    if (!isUrl(output)) checkFolder(output, options.overwrite);
  }

  async write(diaries: Dataset<Diary>, flows: FlowCounter, write: Write): Promise<void> {
    const { options, tables, format, coordinates } = this;
    const rowsOf = async (name: TableName): Promise<Dataset<Table>> => {
      if (name === 'flows') return datasetOf([await flows.count(diaries)]);
      const rows = diaries.map(pickTable({ name, coordinates, rounded: ['table', 'csv', 'tsv'].includes(format) }));
      return this.brief ? rows.map(Transformer.from((table: Table) => brief(name, table))) : rows;
    };
    if (tables.length === 1) return write(await rowsOf(tables[0]), options);

    const folder = options.output!;
    if (isUrl(folder)) {
      for (const name of tables) {
        await write(await rowsOf(name), { ...options, format, output: `${folder.replace(/\/$/, '')}/${name}` });
      }
      return;
    }
    await writeAtomically(folder, { overwrite: true }, async (temporary) => {
      await mkdir(temporary);
      for (const name of tables)
        await write(await rowsOf(name), { format, output: join(temporary, name + this.extension) });
      checkFolder(folder, options.overwrite);
    });
  }

  /** A name with an extension is a file's, unless a folder has it already. */
  private namesFile(output: string): boolean {
    if (isUrl(output)) return extname(output.replace(/^.*?\/\/[^/]*/, '')) !== '';
    return /^\.[a-z]\w*$/i.test(extname(output)) && !statSync(output, { throwIfNoEntry: false })?.isDirectory();
  }
}
