import type { PageData } from '../data.js';
import { Details } from './details.js';
import { button, div, span } from './dom.js';
import { count } from './format.js';
import { TraceList } from './list.js';
import type { Look } from './look.js';
import { TraceMap } from './map.js';
import { boxAround, boxOf, type Scene, type Shape } from './scene.js';

/** The map, its legend, the list and the details, kept in step with one another. */
export class Explorer {
  private readonly map: TraceMap;
  private readonly list: TraceList;
  private readonly details: Details;
  private readonly legend = div('legend');
  private readonly narrowing = span('narrowing');
  private readonly hidden = new Set<string>();
  private only?: { readonly label?: string; readonly class: string };
  private chosen?: Shape;

  /** `container` must be in the document. */
  constructor(
    private readonly container: HTMLElement,
    data: PageData,
    private readonly scene: Scene,
    private readonly look: Look,
  ) {
    this.list = new TraceList(look, data.scoring !== undefined, {
      choose: (shape) => this.visit(shape),
      search: () => this.filter(),
    });
    this.details = new Details(look, {
      point: (point) => this.map.mark(point),
      zoom: (first, last) => this.map.fit(boxOf(this.chosen!.path, first, last)),
      close: () => this.choose(undefined),
    });
    const canvas = div('map');
    container.append(div('explorer', this.legend, this.list.root, canvas, this.details.root));
    container.addEventListener('keydown', ({ key }) => key === 'Escape' && this.choose(undefined));
    this.fillLegend(data.classes);
    this.details.show(undefined);
    this.map = new TraceMap(canvas, scene, look, {
      choose: (shape) => this.choose(shape),
      point: (point) => this.details.mark(point),
    });
    this.filter();
    if (scene.shapes.length === 1) this.choose(scene.shapes[0]);
    this.map.frame();
    if (data.baseMap) this.map.addBaseMap(data.baseMap);
  }

  /** Shows only the traces that were given one class, and with `label` only those of that label. */
  narrow(label: string | undefined, given: string): void {
    const widen = (): void => {
      this.only = undefined;
      this.narrowing.replaceChildren();
      this.filter();
    };
    this.only = { label, class: given };
    const text = label === undefined ? `Only ${given}` : `Only ${label} → ${given}`;
    this.narrowing.replaceChildren(button('chip', widen, text, span('muted', '×')));
    this.choose(undefined);
    this.filter();
    this.map.frame();
    this.container.scrollIntoView({ block: 'nearest' });
  }

  private fillLegend(classes: readonly string[]): void {
    const legs = new Map<string, number>();
    for (const leg of this.scene.shapes.flatMap(({ trace }) => trace.legs)) {
      legs.set(leg.class, (legs.get(leg.class) ?? 0) + 1);
    }
    for (const name of classes.filter((name) => legs.has(name))) {
      const toggle = (): void => {
        if (!this.hidden.delete(name)) this.hidden.add(name);
        chip.ariaPressed = String(!this.hidden.has(name));
        this.filter();
      };
      const chip = button('chip', toggle, this.look.tag(name), span('muted', count(legs.get(name)!)));
      this.legend.append(Object.assign(chip, { ariaPressed: 'true', title: 'Show or hide' }));
    }
    this.legend.append(this.narrowing);
  }

  private filter(): void {
    const { hidden, only } = this;
    const matches = this.list.matcher();
    const shapes = this.scene.shapes.filter(
      ({ trace }) =>
        trace.legs.some((leg) => !hidden.has(leg.class)) &&
        (!only || ((only.label === undefined || trace.label === only.label) && trace.legs[0].class === only.class)) &&
        matches(trace),
    );
    if (this.chosen && !shapes.includes(this.chosen)) this.choose(undefined);
    this.list.show(shapes, this.scene.shapes.length);
    this.map.show(shapes.flatMap(({ strokes }) => strokes).filter(({ leg }) => !hidden.has(leg.class)));
  }

  private choose(shape: Shape | undefined): void {
    if (shape === this.chosen) return;
    this.chosen = shape;
    this.map.choose(shape);
    this.list.choose(shape);
    this.details.show(shape);
  }

  private visit(shape: Shape): void {
    this.choose(shape);
    this.map.fit(boxAround(shape.strokes));
    this.map.reveal();
  }
}
