import type { PhraseScores } from '../features/phrases.js';
import type { Transformer } from '../pipeline/transformer.js';
import type { TraceBatch } from '../traces/batch.js';

export interface TraceScores {
  /** `[traces, classes]`. All zeros for a trace that the model cannot score. */
  readonly probas: Float64Array;
  /** Why a trace could not be scored, where its points do not tell. */
  readonly reasons?: readonly (string | undefined)[];
  /** From a model whose classes are the numbers of routes: how each trace fits them. */
  readonly fits?: readonly { readonly anomaly: number; readonly wrongWay: boolean }[];
}

export interface PointScores {
  /** `[points, classes]`, for every point of the input batch. All zeros in a trace that the model cannot score. */
  readonly probas: Float32Array;
  /** Each point's class after smoothing, or -1 in a trace that the model cannot score. */
  readonly classes: Int32Array;
}

/** Fitted pipelines that give probabilities in the order of `classes`. */
export interface Model {
  readonly classes: readonly string[];
  /** One class a trace. */
  readonly traces: Transformer<TraceBatch, TraceScores>;
  /** One class a phrase, where the model has phrases. */
  readonly phrases?: Transformer<TraceBatch, PhraseScores>;
  /** One class a point, where the model can cut trips into legs. */
  readonly points?: Transformer<TraceBatch, PointScores>;
  /** How it was made: JSON that `inspect` shows and nothing depends on. */
  readonly about: Readonly<Record<string, unknown>>;
}
