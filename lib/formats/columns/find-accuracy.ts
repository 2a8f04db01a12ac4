import { InputError } from '../../errors.js';
import type { Value } from '../../traces/table.js';
import { accuracyNames, lastPartOf, metresInUnitOf } from '../accuracy.js';
import type { ReadOptions } from '../options.js';
import { isOneOf, requireColumn } from './names.js';
import { toMetres, toNumber } from './numbers.js';
import { isAis, mostly, someCells, type RawColumn, type RawTable } from './raw-table.js';
import { isList } from './records.js';
import { unnest } from './reshape.js';
import { quote, toText } from './values.js';

/** A column that says how far off fixes may be. */
export interface AccuracyColumn {
  readonly column: string;
  /** The column of objects that it is a field of, if it is not a column itself. */
  readonly within?: string;
  readonly metresInUnit: number;
}

const isAcc = isOneOf('acc');
const isAxisOfAcceleration = isOneOf('(?:acc|accel|acceleration)[xyz] a[xyz]');

/**
 * `acc` is also a vehicle's ignition, which is 0 or 1, and an acceleration, which has a sign, or fractions and is below
 * 3 g, or is about 1,000 milli-g.
 */
function cannotBeOtherAcc(table: RawTable, name: string): boolean {
  const numbers = someCells(table, name, 256).map((cell) => toNumber(cell));
  return (
    !table.columns.some((column) => isAxisOfAcceleration(lastPartOf(column.name))) &&
    !numbers.some((number) => number < 0 && number !== -1) &&
    mostly(numbers, (number) => number >= 3 && number <= 200) &&
    (numbers.every(Number.isInteger) || numbers.some((number) => number > 30))
  );
}

/**
 * The columns among `free`, or among their fields, from which each fix takes the first accuracy that is stated. Where a
 * row is a trace, they hold lists.
 */
export function findAccuracy(
  table: RawTable,
  free: readonly string[],
  shape: 'points' | 'traces',
  { accuracyColumn }: ReadOptions,
): AccuracyColumn[] {
  // In AIS, the accuracy is a flag.
  if (accuracyColumn === 'none' || (accuracyColumn === undefined && isAis(table))) return [];
  const own = table.columns.filter(({ name }) => free.includes(name));
  const holderOf = new Map<string, string>();
  const fields = own.flatMap((column): RawColumn[] => {
    const inner = unnest(column).filter((field) => field !== column);
    for (const { name } of inner) holderOf.set(name, column.name);
    return inner;
  });
  const flat = { ...table, columns: [...own, ...fields] };
  const names = flat.columns.map(({ name }) => name);
  const isUsable = (cell: Value): boolean =>
    shape === 'points' ? !Number.isNaN(toMetres(cell, 1, false)) : isList(cell) || toText(cell).startsWith('[');
  // A column with no values may yet have some further on.
  const mayHoldAccuracy = (name: string): boolean => {
    const cells = someCells(flat, name);
    return cells.length === 0 || cells.some(isUsable);
  };
  const describe = (column: string): AccuracyColumn => ({
    column,
    within: holderOf.get(column),
    metresInUnit: metresInUnitOf(column),
  });

  if (accuracyColumn !== undefined) {
    const named = requireColumn(names, accuracyColumn, '--accuracy-column');
    if (mayHoldAccuracy(named)) return [describe(named)];
    const expected = shape === 'points' ? 'metres' : 'a list of metres, one for each point';
    throw new InputError(
      `column "${named}", which --accuracy-column names, has ${quote(someCells(flat, named)[0])}. Expected ${expected}.`,
    );
  }
  const found = accuracyNames(names.filter((name) => accuracyNames([name]).length > 0 && mayHoldAccuracy(name)));
  const acc = names.find((name) => shape === 'points' && isAcc(lastPartOf(name)) && cannotBeOtherAcc(flat, name));
  const hasBetter = found.some((name) => !/dop|dilution/i.test(name));
  return [...(acc === undefined || hasBetter ? [] : [acc]), ...found].map(describe);
}
