import type { Value, ValueColumn, ValueType } from '../../traces/table.js';
import { isList, isObject } from '../columns/records.js';
import { sameValue, toText, TypeUnion, widen } from '../columns/values.js';
import type { TraceColumn } from './point-rows.js';

/**
 * A value that shares no memory with the rows it came from. V8 keeps a slice of a long text as a pointer into it, so an
 * id would hold on to the megabytes it was cut from; and bytes may be a view of a buffer that is about to be freed.
 */
export function detached<Held extends Value>(value: Held): Held {
  if (typeof value === 'string') return value.length > 12 ? structuredClone(value) : value;
  if (value instanceof Uint8Array) return new Uint8Array(value) as Value as Held;
  if (isList(value)) return value.map(detached) as Value as Held;
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, detached(field)])) as Held;
}

const MIXED = Symbol('mixed');

/** The values of every trace in every column, as its points come in. */
export class TraceValues {
  private readonly columns = new Map<string, { union: TypeUnion; values: (Value | typeof MIXED)[] }>();

  /** `traces` gives the number of each of the columns' traces. */
  add(columns: readonly TraceColumn[], traces: Uint32Array): void {
    for (const { name, type, values, mixed } of columns) {
      let column = this.columns.get(name);
      if (!column) this.columns.set(name, (column = { union: new TypeUnion(), values: [] }));
      column.union.add(type, values);
      const held = column.values;
      traces.forEach((trace, index) => {
        while (held.length <= trace) held.push(null);
        const old = held[trace];
        const value = values[index];
        if (mixed?.[index]) held[trace] = MIXED;
        else if (old === null) held[trace] = detached(value);
        // A CSV file's 7 is text, and a Parquet file's a number.
        else if (old !== MIXED && value !== null && !sameValue(old, value) && toText(old) !== toText(value))
          held[trace] = MIXED;
      });
    }
  }

  idOf(trace: number): string {
    return toText(this.columns.get('id')!.values[trace] as Value);
  }

  /** How many traces disagree with themselves, by column. */
  mixedCounts(): [name: string, traces: number][] {
    return Array.from(this.columns, ([name, { values }]) => [name, values.filter((value) => value === MIXED).length]);
  }

  take(traces: readonly number[]): ValueColumn[] {
    return Array.from(this.columns, ([name, { union, values }]) => {
      const type: ValueType = union.type;
      const valueOf = (value: Value | typeof MIXED = null): Value => (value === MIXED ? null : widen(value, type));
      return { name, type, values: traces.map((trace) => valueOf(values[trace])) };
    });
  }
}
