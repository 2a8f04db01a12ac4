import * as z from 'zod/mini';
import { RECIPE_NAMES } from './names.js';

/** The keys of a config file that adjusts a built-in recipe. `--config mode` stands for `{"recipe": "mode"}`. */
export const RECIPE_SETTINGS = z.strictObject({
  recipe: z.enum(RECIPE_NAMES),
  /** In the order of `probas`. By default the labels of the input, sorted. */
  classes: z.optional(
    z.array(z.string()).check(
      z.minLength(2),
      z.refine((names) => new Set(names).size === names.length, 'Expected each class once'),
    ),
  ),
  /** Priors by place. They put location data into the model. */
  places: z._default(z.boolean(), true),
  /** By default five, or one for each group where there are fewer. */
  folds: z.optional(z.int().check(z.minimum(2))),
  /** Train on faulty fixes too, and not on what cleaning leaves. The model drops them when it scores, either way. */
  keep_faults: z.optional(z.boolean()),
  /** Augmented copies of each trace. */
  copies: z._default(z.int().check(z.nonnegative()), 2),
});

export type RecipeSettings = z.infer<typeof RECIPE_SETTINGS>;
export type RecipeConfig = z.input<typeof RECIPE_SETTINGS>;
