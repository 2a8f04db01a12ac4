import { STILL, type BaseMap, type Trace } from '../../data.js';
import type { Anchor } from '../../diary-data.js';
import { mapColumns, type Path } from '../../path-codec.js';
import { div, span } from '../dom.js';
import type { Look } from '../look.js';
import { TraceMap, type Pin } from '../map.js';
import { boxAround, shapesOf, type Shape } from '../scene.js';
import { ROLE_NAMES, type Entry } from './entries.js';

const traceOf = (id: string, name: string, { x }: Path): Trace => ({
  id,
  points: x.length,
  legs: [{ class: name, confidence: 0, end: x.length, distanceM: 0, durationMs: 0 }],
});

const pathAt = (anchor: Anchor): Path =>
  mapColumns((name) => Float64Array.of(name === 'x' || name === 'y' ? anchor[name] : 0));

/** One day on the map: a line for each leg and gap, and a pin for each location. */
export class DayMap {
  private readonly map: TraceMap;
  private entries: readonly Entry[] = [];
  /** One for each entry. */
  private shapes: readonly Shape[] = [];
  /** The mover's home and workplace, where the day has no stay there. */
  private unvisited: readonly Pin[] = [];
  private chosen = -1;
  /** Until it is on the map. */
  private baseMap?: BaseMap;

  /** `container` must be in the document. `choose` gets the position of an entry, or -1. */
  constructor(
    container: HTMLElement,
    private readonly setting: { readonly unitsPerPx?: number; readonly baseMap?: BaseMap },
    look: Look,
    private readonly choose: (position: number) => void,
  ) {
    this.baseMap = setting.baseMap;
    this.map = new TraceMap(container, setting, look, { choose: (shape) => choose(this.shapes.indexOf(shape!)) });
  }

  show(entries: readonly Entry[], anchors: readonly Anchor[]): void {
    const others = anchors.filter(({ role }) => !entries.some(({ item }) => item?.role === role));
    const paths = [...entries.map(({ path }) => path), ...others.map(pathAt)];
    const traces = paths.map((path, at) => traceOf(entries[at]?.times ?? '', entries[at]?.class ?? STILL, path));
    const shapes = shapesOf(traces, paths, this.setting.unitsPerPx);
    this.entries = entries;
    this.shapes = shapes.slice(0, entries.length);
    this.unvisited = others.map(({ role }, at) => {
      const content = div(`pin unvisited is-${role}`, span('', ROLE_NAMES[role]));
      return { shape: shapes[entries.length + at], content, rank: 0 };
    });
    this.map.show(this.shapes.flatMap(({ strokes }) => strokes));
    this.mark(-1);
    this.frame();
    // Tiles wait for the first view, so that none is fetched in vain.
    if (this.baseMap && entries.length > 0) {
      this.map.addBaseMap(this.baseMap);
      this.baseMap = undefined;
    }
  }

  mark(position: number): void {
    this.chosen = position;
    this.map.choose(this.entries[position]?.kind === 'stay' ? undefined : this.shapes[position]);
    const pins = [...this.unvisited, ...this.locationPins()];
    const named = pins.filter(({ content }) => content.matches('.is-home, .is-work'));
    // Two names face away from each other, so that both can be read when the places are close.
    if (named.length === 2)
      named.sort((a, b) => b.shape.path.y[0] - a.shape.path.y[0])[0].content.classList.add('southern');
    this.map.showPins(pins);
  }

  /** Fits the chosen entry, a stay with the legs to and from it; or else the day, less the far ends of its gaps. */
  frame(): void {
    const { entries, shapes, chosen } = this;
    const reach = entries[chosen]?.kind === 'stay' ? 1 : 0;
    const observed = (at: number): boolean => entries[at].kind !== 'gap';
    const choices = [
      shapes.filter((_, at) => at === chosen || (Math.abs(at - chosen) <= reach && observed(at))),
      shapes.filter((_, at) => observed(at)),
      shapes,
      this.unvisited.map(({ shape }) => shape),
    ];
    const strokes = choices.map((each) => each.flatMap((shape) => shape.strokes)).find(({ length }) => length > 0);
    this.map.fit(boxAround(strokes ?? []));
  }

  reveal(): void {
    this.map.reveal();
  }

  /** Each click on a pin chooses the next of the day's stays there. */
  private locationPins(): Pin[] {
    const visits = new Map<number | Entry, number[]>();
    this.entries.forEach((entry, at) => {
      const key = entry.item?.location ?? entry;
      if (entry.kind === 'stay' && entry.path.x.length > 0) visits.set(key, [...(visits.get(key) ?? []), at]);
    });
    return [...visits.values()].map((stays) => {
      const { name, item } = this.entries[stays[0]];
      const turn = stays.indexOf(this.chosen);
      const content = div('pin', span('', item!.role ? name : String(item!.location ?? '')));
      if (item!.role) content.classList.add(`is-${item!.role}`);
      content.classList.toggle('chosen', turn >= 0);
      content.title = [name, ...stays.map((at) => this.entries[at].times)].join('\n');
      content.onclick = () => this.choose(stays[(turn + 1) % stays.length]);
      return { shape: this.shapes[stays[Math.max(0, turn)]], content, rank: turn >= 0 ? 3 : item!.role ? 2 : 1 };
    });
  }
}
