import { grouped } from '../counted.js';
import { BoundedSample, type PageLimits, type Size } from './bounded-sample.js';
import { decodePaths, encodePath, mapColumns } from './path-codec.js';
import type { Sketch } from './sketch.js';

const PAGE_LIMITS: PageLimits = { points: 1_200_000, legs: 50_000, shortTracePoints: 256 };

interface Strided {
  readonly sketch: Sketch;
  /** One point in `stride` is left. */
  readonly stride: number;
}

const heldPoints = ({ trace: { legs } }: Sketch): number => legs[legs.length - 1].end;

/** Keeps every `step`th point of each leg, from its first, and the trace's last point. */
function thinned(sketch: Sketch, step: number): Sketch {
  const [path] = decodePaths(sketch.path);
  const last = path.x.length - 1;
  const kept: number[] = [];
  const legs = sketch.trace.legs.map((leg, i, all) => {
    for (let at = i === 0 ? 0 : all[i - 1].end; at < leg.end; at += step) kept.push(at);
    if (leg.end > last && kept.at(-1) !== last) kept.push(last);
    return { ...leg, end: kept.length };
  });
  const sparse = mapColumns((name) => Float64Array.from(kept, (at) => path[name][at]));
  return { ...sketch, trace: { ...sketch.trace, legs }, path: encodePath(sparse, sketch.planar) };
}

/** The traces that fit on a page. */
export class Sample extends BoundedSample<Strided> {
  constructor(limits = PAGE_LIMITS) {
    super(limits);
  }

  add(sketch: Sketch): void {
    // The copy lets go of the batch's buffer, which the path may be a view of.
    this.offer({ sketch: { ...sketch, path: new Uint8Array(sketch.path) }, stride: 1 });
  }

  /** In the order in which they came. */
  get sketches(): Sketch[] {
    return this.members.map(({ sketch }) => sketch);
  }

  /** What the reader must be told, where `things` names what was added. */
  omissions(things: string): string[] {
    const { members } = this;
    const sentences: string[] = [];
    if (members.length < this.offered) {
      sentences.push(`The map holds a random ${grouped(members.length)} of the ${grouped(this.offered)} ${things}.`);
    }
    const sparse = members.filter(({ stride }) => stride > 1);
    if (sparse.length > 0) {
      const before = sparse.reduce((total, { sketch }) => total + sketch.trace.points, 0);
      const after = sparse.reduce((total, { sketch }) => total + heldPoints(sketch), 0);
      sentences.push(
        `Thinned for the map: ${grouped(sparse.length)} of the ${things}, ` +
          `from ${grouped(before)} points to ${grouped(after)}.`,
      );
    }
    return sentences;
  }

  protected sizeOf({ sketch }: Strided): Size {
    return { points: heldPoints(sketch), legs: sketch.trace.legs.length };
  }

  protected thin(member: Strided, mostPoints: number): Strided {
    let { stride } = member;
    while (member.sketch.trace.points / stride > mostPoints) stride *= 2;
    return stride > member.stride ? { sketch: thinned(member.sketch, stride / member.stride), stride } : member;
  }
}
