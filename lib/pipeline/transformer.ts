import { countingContext, type Context } from './context.js';
import type { Dataset } from './dataset.js';
import { fitComposition, type Composition } from './fit.js';
import { sharing } from './shared.js';

/** A fitted pipeline as data: JSON, except that `params` may hold Uint8Arrays, such as an ONNX model. */
export interface StageSpec {
  readonly stage: string;
  readonly params?: unknown;
  readonly steps?: readonly StageSpec[];
}

export type StageFunction<In, Out> = (input: In, context: Context) => Out | Promise<Out>;

/** A batch with the labels of its rows. */
export interface Labelled<Input, Labels> {
  readonly input: Input;
  readonly labels: Labels;
}

type Untyped = Transformer<unknown, unknown>;

/** Maps a batch to a batch. It must leave its input as it is. */
export class Transformer<in In, out Out> {
  readonly spec: StageSpec;
  private readonly run: StageFunction<In, Out>;
  /** @internal The stages of a chain, or the branches of a gather. */
  readonly parts?: readonly Untyped[];

  /** @internal */
  constructor(spec: StageSpec, run: StageFunction<In, Out>, parts?: readonly Untyped[]) {
    [this.spec, this.run, this.parts] = [spec, run, parts];
  }

  /** Wraps a plain function. It is code and not data, so it cannot be saved, and runs on the driver. */
  static from<In, Out>(run: StageFunction<In, Out>): Transformer<In, Out> {
    return new Transformer({ stage: 'function' }, run);
  }

  /** Applies the stage to one item. For a dataset, use `dataset.map(stage)`. */
  async apply(input: In, context: Context = countingContext()): Promise<Out> {
    return this.run(input, context);
  }

  andThen<Next>(next: Transformer<Out, Next>): Transformer<In, Next>;
  andThen<Next>(next: Estimator<Out, Next>): Estimator<In, Next>;
  andThen<Next, Labels>(next: LabelledEstimator<Out, Next, Labels>): LabelledEstimator<In, Next, Labels>;
  andThen<Next, Labels>(next: Stage<Out, Next, Labels>): Stage<In, Next, Labels> {
    if (!(next instanceof Transformer)) return composed('chain', [this, next]);
    const steps = [this.spec, next.spec].flatMap((spec) => (spec.stage === 'chain' ? (spec.steps ?? []) : spec));
    const run: StageFunction<In, Next> = async (input, context) =>
      next.apply(await this.apply(input, context), context);
    return new Transformer({ stage: 'chain', steps }, run, [this, next] as Untyped[]);
  }
}

/** Learns a transformer from a dataset. */
export class Estimator<In, Out> {
  readonly labelled = false;
  /** @internal */
  composition?: Composition;

  constructor(readonly fit: (data: Dataset<In>) => Promise<Transformer<In, Out>>) {}

  andThen<Next>(next: Transformer<Out, Next> | Estimator<Out, Next>): Estimator<In, Next>;
  andThen<Next, Labels>(next: LabelledEstimator<Out, Next, Labels>): LabelledEstimator<In, Next, Labels>;
  andThen<Next, Labels>(next: Stage<Out, Next, Labels>): Stage<In, Next, Labels> {
    return composed('chain', [this, next]);
  }
}

/** Learns a transformer from a dataset and its labels. */
export class LabelledEstimator<In, Out, Labels> {
  readonly labelled = true;
  /** @internal */
  composition?: Composition;

  constructor(readonly fit: (data: Dataset<Labelled<In, Labels>>) => Promise<Transformer<In, Out>>) {}

  andThen<Next>(next: Stage<Out, Next, Labels>): LabelledEstimator<In, Next, Labels> {
    return composed('chain', [this, next]) as LabelledEstimator<In, Next, Labels>;
  }
}

export type Stage<In, Out, Labels> = Transformer<In, Out> | Estimator<In, Out> | LabelledEstimator<In, Out, Labels>;

/** The estimator made of `stages`. The caller vouches for the types. */
export function composed<In, Out, Labels>(as: Composition['as'], stages: readonly object[]): Stage<In, Out, Labels> {
  const composition = { as, stages } as Composition;
  const labelled = stages.some((stage) => stage instanceof LabelledEstimator);
  const fit = (data: Dataset<unknown>) => fitComposition(composition, data, labelled) as Promise<Transformer<In, Out>>;
  return Object.assign(labelled ? new LabelledEstimator(fit) : new Estimator(fit), { composition });
}

export function sideBySide<In>(branches: readonly Transformer<In, unknown>[]): Transformer<In, readonly unknown[]> {
  const parts = branches as readonly Untyped[];
  return new Transformer({ stage: 'gather', steps: parts.map(({ spec }) => spec) }, sharing(parts), parts);
}

export function identity<T>(): Transformer<T, T> {
  return new Transformer({ stage: 'identity' }, (input: T) => input);
}

/** Applies `stage` to the input of a labelled batch. */
export function keepingLabels<In, Out, Labels>(
  stage: Transformer<In, Out>,
): Transformer<Labelled<In, Labels>, Labelled<Out, Labels>> {
  return new Transformer({ stage: 'keeping-labels', steps: [stage.spec] }, async ({ input, labels }, context) => ({
    input: await stage.apply(input, context),
    labels,
  }));
}

/**
 * Applies `stage` to one item after another. They may be made on demand, so that only one is held at a time. They are
 * not the user's input, so what `stage` counts of them stays out of the summary.
 */
export function eachOf<In, Out>(stage: Transformer<In, Out>): Transformer<Iterable<In>, Out[]> {
  return new Transformer({ stage: 'each-of', steps: [stage.spec] }, async (items, context) => {
    const outputs: Out[] = [];
    for (const item of items) outputs.push(await stage.apply(item, { ...context, count() {} }));
    return outputs;
  });
}

export function inputOf<In, Labels>(): Transformer<Labelled<In, Labels>, In> {
  return new Transformer({ stage: 'input-of' }, ({ input }) => input);
}

/** One of the outputs of a gather. */
export function itemAt(index: number): Transformer<readonly unknown[], unknown> {
  return new Transformer({ stage: 'item-at', params: { index } }, (items) => items[index]);
}
