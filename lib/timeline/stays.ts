// Stays are found by a sliding window, and each end of one is placed by the few minutes next to it. The usual method
// (Li and others, 2008) measures from the first fix of a stay, which breaks a stay wherever it drifts, and makes the
// start of a trip depend on the evening before.
import { isSilence } from './gaps.js';
import { betweenM, Scatter } from './scatter.js';
import { HOUR_MS, MINUTE_MS, type Thresholds } from './settings.js';
import type { Offset, Span, Track } from './track.js';

/** Dense fixes are thinned to this many for the shortest stay. */
const SAMPLES_A_WINDOW = 20;
const FEWEST_FOR_A_CENTRE = 5;
/** The share of a window's fixes that must lie within the radius. */
const INSIDE_SHARE = 0.8;

// Distances, in radii of a stay.
/** Noise widens the radius up to this. */
const WIDEST = 3;
/** Two fixes this far apart can be in one place. */
const DIAMETER = 2;
/** A sleeping phone notices that it has left only some way off, and a receiver takes minutes to start. It is twice this if the mover was seen to stop. */
const LATE_START = 10;
/** Stays whose centres are this near are one, unless the mover goes `EXCURSION` away in between. */
const SAME_PLACE = 3.5;
const EXCURSION = 5;
/** A receiver that wakes indoors can stray much further for a moment. */
const BURST = { radii: 20, ms: 45_000 };
/** A stay's ends are placed no tighter than this. */
const TIGHTEST = 0.2;
/** Otherwise they are placed within this many times the fixes' median distance from the centre. */
const SPREADS = 2;
/** Next to a silence, this share of the shortest stay shows that the mover had stopped. */
const LINGER_SHARE = 0.3;

/** Slower than anyone travels. The allowance for a late start grows by this with the silence. */
const CREEP_MPS = 0.25;

/** Steady motion for this share of the shortest stay is travel, even if it is only round the block. */
const STEADY_SHARE = 0.6;
const STEADY_STEPS = 3;
const WALK_MPS = 0.8;

/** Positions in the samples, and the centres of the first and the last few minutes. */
interface Still {
  readonly first: number;
  last: number;
  readonly arrival: Offset;
  departure: Offset;
}

/** The first fix of each tick of the clock, and both ends of every longer step. */
function samplesOf(track: Track, tickMs: number): Uint32Array {
  const samples = new Uint32Array(track.length);
  let length = 0;
  for (let fix = 0, tick = NaN; fix < track.length; fix++) {
    const own = Math.floor(track.timeMs(fix) / tickMs);
    if (own !== tick || fix + 1 === track.length || track.elapsedMs(fix, fix + 1) > 2 * tickMs) samples[length++] = fix;
    tick = own;
  }
  return samples.subarray(0, length);
}

export class StayFinder {
  private readonly stayMs: number;
  private readonly radiusM: number;
  private readonly samples: Uint32Array;
  private readonly scatter: Scatter;
  private latestEnd = 0;

  constructor(
    private readonly track: Track,
    private readonly thresholds: Thresholds,
  ) {
    this.stayMs = thresholds.stayMinutes * MINUTE_MS;
    this.radiusM = thresholds.stayRadiusM;
    this.samples = samplesOf(track, this.stayMs / SAMPLES_A_WINDOW);
    this.scatter = new Scatter(track);
  }

  find(): Span[] {
    const joined: Still[] = [];
    for (const still of this.stills()) {
      const before = joined.at(-1);
      if (before && this.areOne(before, still)) Object.assign(before, { last: still.last, departure: still.departure });
      else joined.push(still);
    }
    return joined
      .map(({ first, last }) => ({ from: this.endOf(first, last), to: this.endOf(last, first) }))
      .filter(({ from, to }) => this.track.elapsedMs(from, to) >= this.stayMs);
  }

  private elapsedMs(first: number, last: number): number {
    return Math.abs(this.track.elapsedMs(this.samples[first], this.samples[last]));
  }

  private isTooSilent(sample: number): boolean {
    return this.elapsedMs(sample, sample + 1) > this.thresholds.maxSilenceHours * HOUR_MS;
  }

  /** The last sample of the window that starts at `first`, if the mover is still in it. */
  private stillUntil(first: number): number | undefined {
    const { length } = this.samples;
    // Windows are mostly asked for in order, so the last one's end is a near guess.
    let last = Math.max(first + 1, this.latestEnd);
    while (last > first + 1 && (last > length || this.elapsedMs(first, last - 1) >= this.stayMs)) last--;
    while (last < length && this.elapsedMs(first, last) < this.stayMs) last++;
    this.latestEnd = last;
    if (last >= length || this.isTooSilent(last - 1)) return undefined;
    return (last === first + 1 ? this.isStillStep(first) : this.isStillWindow(first, last)) ? last : undefined;
  }

  /** The runs of samples that still windows cover. */
  private *stills(): Generator<Still> {
    let [start, end] = [-1, -1];
    for (let first = 0, tried = -1; first < this.samples.length; first++) {
      // If the window after the last still one is still too, those between add nothing.
      const leap = first < end && tried !== end ? this.stillUntil((tried = end)) : undefined;
      if (leap !== undefined) first = end;
      const last = leap ?? this.stillUntil(first);
      if (last === undefined) continue;
      const oneStep = last === first + 1;
      const from = oneStep ? this.lingersTo(first, -1) : first;
      if (from > end) {
        if (start >= 0) yield this.stillOf(start, end);
        start = from;
      }
      end = Math.max(end, oneStep ? this.lingersTo(last, 1) : last);
    }
    if (start >= 0) yield this.stillOf(start, end);
  }

  /** How far from `sample` the mover is seen to linger around it. It is `sample` itself if the mover only passes. */
  private lingersTo(sample: number, direction: 1 | -1): number {
    const { track, samples } = this;
    let furthest = sample;
    let lingers = false;
    for (let at = sample + direction; at >= 0 && at < samples.length; at += direction) {
      if (this.elapsedMs(sample, at) >= this.stayMs || Math.abs(at - furthest) > 2) break;
      const awayM = track.distanceM(samples[sample], samples[at]);
      if (awayM > this.radiusM) continue;
      furthest = at;
      const elapsedMs = this.elapsedMs(sample, at);
      lingers ||= elapsedMs >= LINGER_SHARE * this.stayMs && awayM <= (CREEP_MPS * elapsedMs) / 1000;
    }
    return lingers ? furthest : sample;
  }

  /** The fixes from `fix` on, in `direction`, at which the mover lingers. */
  lingering(fix: number, direction: 1 | -1): number {
    const sample = this.sampleAt(fix);
    const furthest = this.lingersTo(sample, direction);
    return furthest === sample ? fix : this.endOf(furthest, sample);
  }

  private sampleAt(fix: number): number {
    let [low, high] = [0, this.samples.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.samples[middle] < fix) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private errorM(fix: number): number {
    return Math.min(WIDEST * this.radiusM, Math.max(this.radiusM, this.track.accuracyM(fix)));
  }

  private isStillStep(sample: number): boolean {
    const { track, radiusM } = this;
    const [from, to] = [this.samples[sample], this.samples[sample + 1]];
    const creptM = DIAMETER * radiusM + (CREEP_MPS * (track.elapsedMs(from, to) - this.stayMs)) / 1000;
    const silent = isSilence(track, from, this.thresholds);
    const mostRadii = silent ? LATE_START * (this.lingersTo(sample, -1) < sample ? 2 : 1) : DIAMETER;
    const allowedM = Math.max(this.errorM(from) + this.errorM(to), Math.min(creptM, mostRadii * radiusM));
    return track.distanceM(from, to) <= allowedM;
  }

  private isStillWindow(first: number, last: number): boolean {
    const { track, samples } = this;
    const statedM = Math.min(this.errorM(samples[first]), this.errorM(samples[last]));
    const widestM = WIDEST * this.radiusM;
    if (track.distanceM(samples[first], samples[last]) > DIAMETER * widestM) return false;

    const scatter = this.scatter.load(samples, first, last);
    const { length } = scatter;
    const radiusM = Math.min(widestM, Math.max(statedM, 2 * scatter.noiseM()));
    const third = Math.ceil(length / 3);
    if (betweenM(track, scatter.centre(0, third), scatter.centre(length - third)) > radiusM) return false;
    const centre = scatter.centre();
    let inside = 0;
    for (let at = 0; at < length; at++) {
      if (scatter.distanceM(centre, at) <= radiusM) inside++;
      else if (at === 0 || at === length - 1) return false;
    }
    return inside >= INSIDE_SHARE * length;
  }

  /** Loads the samples of the shortest stay's time, from `end` towards `otherEnd`. */
  private near(end: number, otherEnd: number, fewest = 1): Scatter {
    const direction = Math.sign(otherEnd - end);
    let inner = end;
    while (
      inner !== otherEnd &&
      (Math.abs(inner - end) + 1 < fewest || this.elapsedMs(end, inner + direction) <= this.stayMs)
    )
      inner += direction;
    return this.scatter.load(this.samples, Math.min(end, inner), Math.max(end, inner));
  }

  private stillOf(first: number, last: number): Still {
    const arrival = this.near(first, last, FEWEST_FOR_A_CENTRE).centre();
    return { first, last, arrival, departure: this.near(last, first, FEWEST_FOR_A_CENTRE).centre() };
  }

  private areOne(before: Still, after: Still): boolean {
    const { track, samples, radiusM } = this;
    const statedM = Math.max(track.accuracyM(samples[before.last]), track.accuracyM(samples[after.first]));
    if (betweenM(track, before.departure, after.arrival) > Math.max(SAME_PLACE * radiusM, statedM)) return false;
    for (let sample = before.last, firstAway = -1; sample < after.first; sample++) {
      if (this.isTooSilent(sample)) return false;
      const fix = samples[sample];
      const awayM = Math.min(track.distanceFromM(before.departure, fix), track.distanceFromM(after.arrival, fix));
      if (awayM <= Math.max(EXCURSION * radiusM, 2 * track.accuracyM(fix))) firstAway = -1;
      else if (firstAway < 0) firstAway = sample;
      if (firstAway >= 0 && (awayM > BURST.radii * radiusM || this.elapsedMs(firstAway, sample) >= BURST.ms))
        return false;
    }
    return this.steadyMs(before.last, after.first) < STEADY_SHARE * this.stayMs;
  }

  steadyMsIn({ from, to }: Span): number {
    return this.steadyMs(this.sampleAt(from), this.sampleAt(to));
  }

  /** How long the mover keeps going one way at a walk or faster. Drift is slower, and a hop is all in one step. */
  private steadyMs(first: number, last: number): number {
    const { track, samples } = this;
    let totalMs = 0;
    for (let from = first; from + STEADY_STEPS <= last; from++) {
      let [pathM, longestM] = [0, 0];
      for (let at = from; at < from + STEADY_STEPS; at++) {
        const stepM = track.distanceM(samples[at], samples[at + 1]);
        [pathM, longestM] = [pathM + stepM, Math.max(longestM, stepM)];
      }
      const [a, b] = [samples[from], samples[from + STEADY_STEPS]];
      const steady =
        track.speedMps(a, b) >= WALK_MPS && track.distanceM(a, b) >= 0.7 * pathM && longestM <= 0.6 * pathM;
      if (steady) totalMs += this.elapsedMs(from, from + 1);
    }
    return totalMs;
  }

  /** A window takes in the last steps of the approach. The stay's end is the first fix that is as near as the rest. */
  private endOf(end: number, otherEnd: number): number {
    const { track, samples, radiusM } = this;
    const scatter = this.near(end, otherEnd);
    const centre = scatter.centre();
    const nearM = Math.max(TIGHTEST * radiusM, SPREADS * scatter.spreadM(centre));
    const direction = Math.sign(otherEnd - end);
    let fix = samples[end];
    const isNear = (at: number): boolean => track.distanceFromM(centre, at) <= nearM;
    while (fix !== samples[otherEnd] && !isNear(fix)) fix += direction;
    // The fixes that thinning passed over.
    const outer = samples[end - direction] as number | undefined;
    while (outer !== undefined && fix - direction !== outer && isNear(fix - direction)) fix -= direction;
    return fix;
  }
}
