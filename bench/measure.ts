import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { packagePath } from '../lib/package-path.js';
import { spreadOf } from './harness/spread.js';

/** A whole process to measure. The last line that it writes to standard error is its peak memory in KiB. */
export interface Contender {
  readonly name: string;
  readonly command: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

export interface Measurement {
  readonly name: string;
  /** The median over the rounds, with the quickest and the slowest. */
  readonly seconds: number;
  readonly spreadSeconds: readonly [number, number];
  readonly peakMegabytes: number;
}

export function tracelearn(name: string, ...args: string[]): Contender {
  const reportPeak = ['--require', packagePath('bench/harness/peak.cjs')];
  return { name, command: [process.execPath, ...reportPeak, packagePath('dist/cli.js'), ...args] };
}

export const peakMegabytesOf = (stderr: string): number => (Number(stderr.trim().split('\n').at(-1)) * 1024) / 1e6;

export function runOnce({ name, command: [program, ...args], env }: Contender): { seconds: number; megabytes: number } {
  const started = performance.now();
  const { status, stderr, error } = spawnSync(program, args, {
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${name} failed: ${error?.message ?? stderr}`);
  return { seconds, megabytes: peakMegabytesOf(stderr) };
}

/** A little under the simulator's mean, so that it makes at least the points that were asked for. */
const POINTS_PER_TRACE = 470;

/** Writes simulated traces as Parquet, and returns the file's path. */
export function simulateInto(folder: string, points: number): string {
  const path = join(folder, 'traces.parquet');
  const traces = Math.ceil(points / POINTS_PER_TRACE);
  runOnce(tracelearn('simulate', 'simulate', '--traces', String(traces), '--output', path));
  return path;
}

/** The contenders take turns, so that a busy spell slows them all. A first round warms the file cache, uncounted. */
export function measure(contenders: readonly Contender[], rounds: number): Measurement[] {
  const runs = Array.from({ length: rounds + 1 }, () => contenders.map(runOnce)).slice(1);
  return contenders.map(({ name }, at) => {
    const { median, least, most } = spreadOf(runs.map((round) => round[at].seconds));
    return {
      name,
      seconds: median,
      spreadSeconds: [least, most],
      peakMegabytes: Math.max(...runs.map((round) => round[at].megabytes)),
    };
  });
}
