import type { Value, ValueColumn, ValueType } from '../traces/table.js';

/** Columns of the given names and types, in that order, from one object a row. What a row lacks is null. */
export function columnsOf<Name extends string>(
  types: Readonly<Record<Name, ValueType>>,
  records: readonly Readonly<Partial<Record<NoInfer<Name>, Value>>>[],
): ValueColumn[] {
  const entries = Object.entries(types) as [Name, ValueType][];
  return entries.map(([name, type]) => ({ name, type, values: records.map((record) => record[name] ?? null) }));
}
