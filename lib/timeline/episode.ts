import type { Span } from './track.js';

/** A stretch of a log. It shares its first fix with the episode before it, and its last with the one after. */
export interface Episode extends Span {
  /** `idle` is standing still for less than a stay, where the log starts, ends or breaks off. */
  readonly kind: 'stay' | 'travel' | 'gap' | 'idle';
  /** The number of the trip that it is part of. */
  readonly trip?: number;
  /** Of travel that a model has cut into legs. */
  readonly mode?: string;
  readonly confidence?: number;
}
