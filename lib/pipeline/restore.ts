import { InputError } from '../errors.js';
import type { StageKind } from './define.js';
import {
  eachOf,
  identity,
  inputOf,
  itemAt,
  keepingLabels,
  sideBySide,
  type StageSpec,
  type Transformer,
} from './transformer.js';

type Untyped = Transformer<unknown, unknown>;

const COMBINATORS = new Map<string, (steps: Untyped[], params: unknown) => Transformer<never, unknown>>([
  ['chain', (steps) => steps.reduce((chain, step) => chain.andThen(step))],
  ['gather', sideBySide],
  ['identity', identity],
  ['keeping-labels', ([step]) => keepingLabels(step)],
  ['each-of', ([step]) => eachOf(step)],
  ['input-of', inputOf],
  ['item-at', (_, params) => itemAt((params as { index: number }).index)],
]);

/** Turns data back into a transformer. Types do not survive as data, so the caller vouches for them. */
export function restore<In, Out>(spec: StageSpec, kinds: readonly StageKind[]): Transformer<In, Out> {
  const combine = COMBINATORS.get(spec.stage);
  if (combine)
    return combine(
      (spec.steps ?? []).map((step) => restore(step, kinds)),
      spec.params,
    ) as Transformer<In, Out>;
  const kind = kinds.find(({ stageName }) => stageName === spec.stage);
  if (kind) return kind.restore(spec.params) as Transformer<In, Out>;
  throw new InputError(
    `The stage "${spec.stage}" is unknown. It comes from a newer tracelearn, or is your own and must be passed in "stages".`,
  );
}

/** Whether `restore` knows every stage of `spec`. */
export function canRestore(spec: StageSpec, kinds: readonly StageKind[]): boolean {
  if (COMBINATORS.has(spec.stage)) return (spec.steps ?? []).every((step) => canRestore(step, kinds));
  return kinds.some(({ stageName }) => stageName === spec.stage);
}
