import { counted } from '../../counted.js';
import type { Column, Value } from '../../traces/table.js';
import { isList } from '../columns/records.js';
import { toText } from '../columns/values.js';
import { inPieces } from './cells.js';
import type { Writer } from './writer.js';

const MAX_WIDTH = 60;

function readable(value: Value, decimals: number): string {
  if (isList(value))
    return `[${value
      .slice(0, 20)
      .map((item) => (typeof item === 'number' && item % 1 !== 0 ? item.toFixed(3) : readable(item, decimals)))
      .join(', ')}]`;
  return typeof value === 'number' && value % 1 !== 0 ? value.toFixed(decimals) : toText(value);
}

/** Control characters would let a user's text move the cursor or recolour the terminal. */
function printable(text: string): string {
  const safe = text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return safe.length > MAX_WIDTH ? `${[...safe].slice(0, MAX_WIDTH - 1).join('')}…` : safe;
}

/** East Asian letters and emoji take two cells of a terminal, and accents none. */
function widthOf(text: string): number {
  const wide = text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu);
  return [...text.replace(/\p{M}/gu, '')].length + (wide?.length ?? 0);
}

/** Columns that are rounded already, by their units. Whole numbers get the decimals too, so that the points line up. */
const DECIMALS_OF_UNIT = new Map(Object.entries({ km: 2, min: 1, h: 1 }));

function textOf({ name, type }: Column): (value: Value) => string {
  const decimals = /^(lon|lat)|_(lon|lat)$/i.test(name) ? 6 : 3;
  const fixed = type === 'float' ? DECIMALS_OF_UNIT.get(/_([a-z]+)$/.exec(name)?.[1] ?? '') : undefined;
  return (value) =>
    fixed !== undefined && typeof value === 'number' && +value.toFixed(fixed) === value
      ? value.toFixed(fixed)
      : readable(value, decimals);
}

function cellsOf(column: Column, length: number): string[] {
  const text = textOf(column);
  return Array.from({ length }, (_, row) => {
    if (column.type !== 'points') return printable(text(column.values[row]));
    const count = column.points.offsets[row + 1] - column.points.offsets[row];
    return counted(count, 'points');
  });
}

/** A table for people: rounded, and cut to width. The header comes again when the columns change. */
export const aligned: Writer = {
  oneSchema: false,
  async *encode(tables) {
    let lastHeader = '';
    let widths = new Map<string, number>();
    for await (const { length, columns } of tables) {
      if (length === 0) continue;
      const cells = columns.map((column) => cellsOf(column, length));
      const names = columns.map(({ name }) => printable(name));
      const widest = (name: string, index: number): number =>
        cells[index].reduce((most, cell) => Math.max(most, widthOf(cell)), widths.get(name) ?? widthOf(name));
      widths = new Map(names.map((name, index) => [name, widest(name, index)]));
      const line = (texts: readonly string[]): string => {
        const padded = texts.map((text, index) => {
          const padding = ' '.repeat(Math.max(0, widths.get(names[index])! - widthOf(text)));
          return columns[index].type === 'integer' || columns[index].type === 'float' ? padding + text : text + padding;
        });
        return `${padded.join('  ').trimEnd()}\n`;
      };
      if (line(names) !== lastHeader) yield (lastHeader && '\n') + (lastHeader = line(names));
      yield* inPieces(length, (row) => line(cells.map((column) => column[row])));
    }
  },
};
