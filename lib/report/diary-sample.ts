import { counted, grouped } from '../counted.js';
import { BoundedSample, type Size } from './bounded-sample.js';
import { DIARY_LIMITS, joinLines, type MoverSketch } from './diary-sketch.js';
import { decodePaths } from './path-codec.js';

/** What a mover counts for by itself, so that the choice of movers stays short even if they have no days. */
const ROWS_A_MOVER = 12;

const heldPoints = ({ mover }: MoverSketch): number => mover.items.reduce((total, { points }) => total + points, 0);

/** The movers that fit on a page. */
export class MoverSample extends BoundedSample<MoverSketch> {
  constructor(limits = DIARY_LIMITS) {
    super(limits);
  }

  add(sketch: MoverSketch): void {
    // The copy lets go of the batch's buffer, which the path may be a view of.
    this.offer({ ...sketch, path: new Uint8Array(sketch.path) });
  }

  get sketches(): MoverSketch[] {
    return this.members;
  }

  /** What the reader must be told. */
  omissions(): string[] {
    const { members, offered } = this;
    const sentences: string[] = [];
    if (members.length < offered) {
      sentences.push(`The page holds a random ${grouped(members.length)} of the ${grouped(offered)} movers.`);
    }
    const lostDays = members.reduce((total, { mover }) => total + mover.totals.days - mover.days.length, 0);
    if (lostDays > 0) sentences.push(`Left out of the longest logs: their earliest days, ${grouped(lostDays)} in all.`);
    const before = members.reduce((total, { points }) => total + points, 0);
    const after = members.reduce((total, sketch) => total + heldPoints(sketch), 0);
    if (after < before) {
      sentences.push(
        `The longest legs are thinned for the map, which holds ${grouped(after)} of ${counted(before, 'points')}.`,
      );
    }
    return sentences.length > 0 ? [...sentences, 'Totals count everything.'] : [];
  }

  protected sizeOf(sketch: MoverSketch): Size {
    return { points: heldPoints(sketch), legs: ROWS_A_MOVER + sketch.mover.items.length + sketch.mover.days.length };
  }

  protected thin(sketch: MoverSketch, mostPoints: number): MoverSketch {
    if (sketch.mover.items.every(({ points }) => points <= mostPoints)) return sketch;
    const [{ x, y }] = decodePaths(sketch.path);
    let end = 0;
    const drawn = sketch.mover.items.map((item) => {
      const first = end;
      end += item.points;
      return { item, x: x.subarray(first, end), y: y.subarray(first, end) };
    });
    const { items, path } = joinLines(drawn, Math.floor(mostPoints), sketch.planar);
    return { ...sketch, mover: { ...sketch.mover, items }, path };
  }
}
