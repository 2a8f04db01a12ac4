import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { cached } from '../../deploy/cluster/install.js';
import { packagePath } from '../../lib/package-path.js';
import { peersPython } from '../harness/python.js';
import type { Logs } from './logs.js';
import type { Episode } from './score.js';

export const PEERS = ['trackintel', 'MovingPandas'] as const;

/** What a tool finds under one setting. */
export interface Run {
  readonly setting: string;
  readonly stays: readonly Episode[];
  readonly trips: readonly Episode[];
}

const REQUIREMENTS = 'diary-requirements.txt';
const OUTPUT = { encoding: 'utf8', maxBuffer: 2 ** 30 } as const;

/** The rows of one of `diary`'s tables, with its default thresholds. */
export function ourRows<Row>({ path }: Logs, table: 'stays' | 'trips' | 'locations'): Row[] {
  const args = ['diary', path, '--no-modes', '--rows', table, '--format', 'jsonl', '--master', 'embedded'];
  const lines = execFileSync(process.execPath, [packagePath('dist/cli.js'), ...args], { ...OUTPUT, stdio: 'pipe' });
  return lines
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line) as Row);
}

/** A peer's defaults first, and then its grid. They take minutes, so they are kept until the input or the peer changes. */
export async function peerRuns(peer: (typeof PEERS)[number], { name, path, thinS }: Logs): Promise<Run[]> {
  const script = packagePath('bench/peers/diary.py');
  const hash = createHash('sha256').update(`${peer} ${thinS}`);
  for (const file of [path, script, packagePath(`bench/peers/${REQUIREMENTS}`)]) hash.update(readFileSync(file));
  const folder = await cached(`bench/diary-${hash.digest('hex').slice(0, 12)}`, async (into) => {
    const python = await peersPython(REQUIREMENTS);
    console.error(`Running ${peer} on ${name}.`);
    const runs = execFileSync(python, [script, peer.toLowerCase(), path, String(thinS)], OUTPUT);
    await mkdir(into, { recursive: true });
    writeFileSync(join(into, 'runs.json'), runs);
  });
  return JSON.parse(readFileSync(join(folder, 'runs.json'), 'utf8')) as Run[];
}
