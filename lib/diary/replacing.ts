// What a diary may take the place of.
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { extname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { refuseToReplace } from '../atomic.js';
import { InputError } from '../errors.js';
import { listInputs } from '../formats/files.js';
import { isUrl } from '../url.js';
import { ALL_TABLES } from './diary.js';

/** Through any links, if it exists. */
export const realPathOf = (path: string): string => (existsSync(path) ? realpathSync(path) : resolve(path));

/** A folder may be replaced if it holds every table in one format, and nothing else but the job's own `report`. */
export function checkFolder(folder: string, options: { readonly overwrite?: boolean; readonly report?: string }): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (!found) return;
  if (!found.isDirectory()) throw new InputError(`${folder} is a file. Name a folder, or pass --rows for one table.`);
  const report = options.report && realPathOf(options.report);
  const files = readdirSync(folder, { withFileTypes: true }).filter(
    ({ name }) => name !== '.DS_Store' && realPathOf(join(folder, name)) !== report,
  );
  if (files.length === 0) return;
  const tables = ALL_TABLES.map((name) => name + extname(files[0].name));
  if (files.length !== tables.length || !files.every((file) => file.isFile() && tables.includes(file.name))) {
    throw new InputError(
      `${folder} holds files other than a whole diary, so it is never replaced. Name a new or empty folder.`,
    );
  }
  refuseToReplace(folder, options.overwrite);
}

const localised = (path: string): string => (path.startsWith('file:///') ? fileURLToPath(path) : path);

/** Refuses `outputs` of which one is an input, or holds one. */
export async function refuseToReplaceInputs(outputs: readonly string[], inputs: readonly string[]): Promise<void> {
  const targets = outputs.map(localised).filter((path) => isUrl(path) || existsSync(path));
  if (targets.length === 0) return;
  const named = inputs.map(localised).filter((input) => input !== '-');
  const local = named.filter((input) => !isUrl(input));
  // An input that cannot be listed is for the reader to explain, and on Spark it may be the name of a table.
  const listed = await Promise.all(local.map((input) => listInputs([input]).catch(() => [])));
  const files = [...named, ...listed.flat().map(({ path }) => path)];
  const canonical = (path: string): string => (isUrl(path) ? path.replace(/\/*$/, '/') : realPathOf(path) + sep);
  for (const target of targets) {
    const prefix = canonical(target);
    const input = files.find((file) => canonical(file).startsWith(prefix));
    if (input !== undefined) {
      throw new InputError(`Writing ${target} would replace ${input}, which this job reads. Name another --output.`);
    }
  }
}
