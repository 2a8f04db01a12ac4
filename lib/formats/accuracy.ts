import { METRES_IN_FOOT } from './columns/numbers.js';
import { hasWord, isOneOf, wordsOf } from './columns/names.js';

/** HDOP has no unit. Times a consumer receiver's usual range error, it is about the radius of the fix's error. */
export const METRES_PER_HDOP = 5;

/** Receivers write 0 or -1 for an accuracy that they do not know. Those become NaN. */
export function statedAccuracy(metres: number): number {
  const rounded = Math.fround(metres);
  return rounded > 0 && rounded < Infinity ? rounded : NaN;
}

/** The `accuracyM` of some points, to be spread into them: nothing where no fix states one. */
export function ifStated(accuracyM: Float32Array | undefined): { accuracyM?: Float32Array } {
  return accuracyM?.some((metres) => metres > 0) ? { accuracyM } : {};
}

const UNITS: readonly (readonly [words: string, metres: number])[] = [
  ['m|meters?|metres?', 1],
  ['ft|feet|foot', METRES_IN_FOOT],
  ['mm', 0.001],
  ['cm', 0.01],
  ['km', 1000],
];
const UNIT = `(?:(?:in)?(?:${UNITS.map(([words]) => words).join('|')}))`;
const OF_FIX = '(?:gps|gnss|geo|fix|point|location|loc|position|positional|pos|coords?|coordinate|estimated|eobs)';
const HORIZONTAL = '(?:horizontal|horiz|hor|h)';

const isHdop = isOneOf(`${OF_FIX}*(?:hdops?|horizontaldop|horizontaldilution(?:ofprecision)?)`);

/** The earlier tests are the surer. The first is the name that `convert` writes. */
const TESTS = [
  isOneOf('(?:point)?accuracym'),
  isOneOf(`${OF_FIX}*${HORIZONTAL}(?:accuracy|accs?|error|uncertainty)(?:estimate)?${UNIT}?
    ${OF_FIX}*(?:accuracy|acc)${HORIZONTAL}${UNIT}? ${OF_FIX}*(?:eph|ehpe)${UNIT}?`),
  isOneOf(`${OF_FIX}*accurac(?:y|ies)(?:radius)?${UNIT}? ${OF_FIX}+(?:acc|uncertainty)${UNIT}? acc${UNIT}`),
  isHdop,
];

const isOfOtherThing = hasWord(`vertical altitude alt elevation speed velocity bearing heading course compass time clock
  activity motion sensors? accelerometer gyroscope magnetometer settings? config desired model prediction`);

/** Of a nested field such as `properties.accuracy`, the last part. */
export const lastPartOf = (name: string): string => name.replace(/^.*\.(?=\p{L})/u, '');

/** The surest name of a horizontal accuracy among these, and that of an HDOP, which serves where it states nothing. */
export function accuracyNames(names: readonly string[]): string[] {
  const possible = names.filter((name) => !name.includes('%') && !isOfOtherThing(name));
  const found = TESTS.map((test) => possible.find((name) => test(lastPartOf(name))));
  return [found.slice(0, -1).find(Boolean), found.at(-1)].filter((name) => name !== undefined);
}

/** What a value under this name is multiplied by to give metres. */
export function metresInUnitOf(name: string): number {
  if (isHdop(lastPartOf(name))) return METRES_PER_HDOP;
  const lastWord = wordsOf(name).split('_').at(-1)!;
  return UNITS.find(([words]) => words.split('|').includes(lastWord))?.[1] ?? 1;
}
