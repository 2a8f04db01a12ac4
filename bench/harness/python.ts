import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached, cacheFolder } from '../../deploy/cluster/install.js';
import { packagePath } from '../../lib/package-path.js';

/** A Python that has the packages in `list`: a virtual environment of `python3`, made on first use. */
export async function peersPython(list = 'requirements.txt'): Promise<string> {
  const requirements = packagePath(`bench/peers/${list}`);
  const digest = createHash('sha256').update(readFileSync(requirements)).digest('hex').slice(0, 12);
  const folder = await cached(`bench/python-${digest}`, (into) => {
    console.error(
      `Fetching the peers' packages into ${cacheFolder()}. This happens once, and needs Python 3.11 or later.`,
    );
    execFileSync('python3', ['-m', 'venv', into], { stdio: ['ignore', 2, 2] });
    execFileSync(join(into, 'bin/python'), ['-m', 'pip', 'install', '--quiet', '-r', requirements]);
  });
  return join(folder, 'bin/python');
}
