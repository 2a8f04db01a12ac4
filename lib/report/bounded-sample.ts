import { Random } from '../random.js';

export interface Size {
  readonly points: number;
  /** Or whatever else takes a row of the page's data. */
  readonly legs: number;
}

export interface PageLimits extends Size {
  /** A line of this many points or fewer is never thinned; rather, whole members are left out. */
  readonly shortTracePoints: number;
}

/** Each time members must go, about this share of them stays. */
const SHARE_KEPT = 0.9;

interface Kept<Member> {
  readonly member: Member;
  /** From 0 to 1. The members with the highest go first. */
  readonly lot: number;
}

/** What fits on a page, out of any number. First the longest lines are thinned; then members are left out at random. */
export abstract class BoundedSample<Member> {
  protected offered = 0;
  private kept: Kept<Member>[] = [];
  private readonly random = new Random(0);
  private readonly held = { points: 0, legs: 0 };
  private longestPoints: number;
  private highestLot = 1;

  constructor(private readonly limits: PageLimits) {
    this.longestPoints = limits.points;
  }

  protected abstract sizeOf(member: Member): Size;

  /** With no line much longer than `mostPoints`. */
  protected abstract thin(member: Member, mostPoints: number): Member;

  /** In the order in which they came. */
  protected get members(): Member[] {
    return this.kept.map(({ member }) => member);
  }

  protected offer(member: Member): void {
    this.offered++;
    const lot = this.random.next();
    if (lot >= this.highestLot || this.sizeOf(member).legs > this.limits.legs) return;
    this.keep({ member, lot });
    while (this.held.points > this.limits.points || this.held.legs > this.limits.legs) this.shrink();
  }

  private keep({ member, lot }: Kept<Member>): void {
    const thinned = this.thin(member, this.longestPoints);
    const { points, legs } = this.sizeOf(thinned);
    this.kept.push({ member: thinned, lot });
    this.held.points += points;
    this.held.legs += legs;
  }

  private shrink(): void {
    const { legs, shortTracePoints } = this.limits;
    if (this.held.legs > legs || this.longestPoints <= shortTracePoints) {
      // A few large members must not all go at once.
      const secondLowest = Float64Array.from(this.kept, ({ lot }) => lot).sort()[1] ?? 0;
      this.highestLot = Math.max(this.highestLot * SHARE_KEPT, secondLowest);
    } else this.longestPoints = Math.max(shortTracePoints, this.longestPoints / 2);
    const staying = this.kept.filter(({ lot }) => lot < this.highestLot);
    this.kept = [];
    Object.assign(this.held, { points: 0, legs: 0 });
    for (const entry of staying) this.keep(entry);
  }
}
