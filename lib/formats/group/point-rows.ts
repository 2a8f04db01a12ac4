import type { ValueColumn } from '../../traces/table.js';
import type { PointLabels } from '../../traces/batch.js';

/** A value for each trace of a PointRows. */
export interface TraceColumn extends ValueColumn {
  /** 1 for a trace whose points disagree. Its value is then null. */
  readonly mixed?: Uint8Array;
}

/** Points in file order, each marked with its trace. Other points of the same traces may come before or after. */
export interface PointRows {
  readonly file: string;
  /** One or more for each trace that is here. Points with the same key are one trace, in whichever file they are. */
  readonly keys: readonly string[];
  /** `id` first. */
  readonly columns: readonly TraceColumn[];
  readonly labelColumn?: string;
  readonly groupColumn?: string;
  readonly planar: boolean;
  /** The user has said that all the points are of one mover, however far apart its files are. */
  readonly oneMover?: boolean;

  /** For each point, an index into `keys`. */
  readonly trace: Uint32Array;
  /** NaN in a row that has no position: its trace exists, but has no such point. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly altitudeM: Float64Array;
  readonly timeMs: Float64Array;
  readonly accuracyM?: Float32Array;
  readonly seq?: Float64Array;
  readonly labels?: PointLabels;
}

/** The key of the trace that a file with no ids holds. No id can be the same. */
export const keyOfFile = (fileId: string): string => `\0${fileId}`;
