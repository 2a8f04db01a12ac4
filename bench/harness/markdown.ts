import type { Outcome, Verdict } from './contest.js';
import type { Spread } from './spread.js';

const rounded = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });

function cellOf(spread: Spread | undefined, unit = 1): string {
  if (!spread) return '';
  const [median, least, most] = [spread.median, spread.least, spread.most].map((value) => rounded(value / unit));
  return least === most ? median : `${median} (${least} to ${most})`;
}

export function tableOf(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = header.map((name, at) => Math.max(name.length, ...rows.map((row) => row[at].length)));
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((cells) => `| ${cells.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`)
    .join('\n');
}

function rowOf({ ours, against, of, ratio, atLeast, atMost, met }: Verdict): string[] {
  const bound = atLeast ? `at least ${rounded(atLeast)}` : atMost ? `at most ${rounded(atMost)}` : '';
  const found = ratio === undefined ? 'not run' : `${rounded(ratio)} times the ${of}`;
  return [ours, against, found, bound, met === undefined ? '' : met ? 'met' : 'MISSED'];
}

export function markdownOf(suite: string, { about, unit, results, verdicts, agreement }: Outcome): string {
  const [rate, scale] = unit === 'points' ? ['M points', 1e6] : [unit[0].toUpperCase() + unit.slice(1), 1];
  const rows = results.map(({ name, rounds, seconds, perSecond, peakMegabytes }) => [
    ...[name, String(rounds)],
    ...[cellOf(seconds), cellOf(perSecond, scale), cellOf(peakMegabytes)],
  ]);
  const parts = [
    `## ${suite}: ${about}`,
    tableOf(['Contender', 'Rounds', 'Seconds', `${rate} a second`, 'Peak MB'], rows),
  ];
  if (verdicts.length > 0)
    parts.push(tableOf(['Ours', 'Against', 'Ratio of medians', 'Target', 'Verdict'], verdicts.map(rowOf)));
  if (agreement) {
    const { names, traces, largestDifference } = agreement;
    parts.push(
      `Same probabilities for ${traces.toLocaleString('en')} traces (the largest difference is ${Number(largestDifference.toPrecision(1))}) ` +
        `in every run of: ${names.join('; ')}.`,
    );
  }
  return `\n${parts.join('\n\n')}`;
}
