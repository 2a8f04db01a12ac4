import { GAP, STILL, type PageData } from '../data.js';
import { UNKNOWN_MODE, UNOBSERVED_MODE } from '../diary-data.js';
import { span, styled } from './dom.js';
import { unitsOf, type Units } from './format.js';
import { GREY, pensOf, type Pen } from './palette.js';

/** How the parts of one page show classes and amounts. */
export class Look {
  readonly classes: readonly string[];
  readonly units: Units;
  /** The classes are routes, and a leg's `confidence` is its anomaly score. */
  readonly routes: boolean;
  private readonly cutAtStays: boolean;
  private readonly pens: Map<string, Pen>;

  constructor({ classes, planar, routes = false, results, diary }: PageData) {
    this.classes = classes;
    this.routes = routes;
    this.cutAtStays = results?.row === 'leg';
    this.units = unitsOf(planar);
    this.pens = pensOf(classes);
    // In a diary, dashed grey is a gap and nothing else.
    if (diary) this.pens.set(UNKNOWN_MODE, { colour: GREY, dash: [] }).set(UNOBSERVED_MODE, this.pen(GAP));
  }

  /** False for the stays and gaps among legs. A whole trace may have any class of its model, `still` too. */
  readonly isTravel = (part: { readonly class: string }): boolean =>
    !this.cutAtStays || (part.class !== STILL && part.class !== GAP);

  pen(name: string): Pen {
    return this.pens.get(name)!;
  }

  /** A class's name after a piece of its line. Colour is never the only sign of a class. */
  tag(name: string): HTMLElement {
    const { colour, dash } = this.pen(name);
    let reach = 0;
    const stops = dash.map((px, i) => `${i % 2 === 0 ? colour : 'transparent'} ${reach}px ${(reach += 1 + px / 3)}px`);
    const background = dash.length === 0 ? colour : `repeating-linear-gradient(90deg, ${stops.join()})`;
    return span('tag', styled(span('swatch'), { background }), span('name', name));
  }
}
