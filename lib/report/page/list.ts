import type { Leg, Trace } from '../data.js';
import { div, element, span, styled } from './dom.js';
import { anomalyText, count, percent } from './format.js';
import { stepByKey } from './listbox.js';
import type { Look } from './look.js';
import { extentText, leastConfidence, totalOf } from './measures.js';
import type { Shape } from './scene.js';

const ROW_PX = 52;
/** Only this many rows exist at a time: those in view, and some either side. */
const LIVE_ROWS = 200;
const ROWS_A_SHIFT = LIVE_ROWS / 4;

/** The lowest key comes first. `travel` is the trace's legs, less its stays and gaps. */
const ORDERS: Record<string, (trace: Trace, travel: readonly Leg[]) => number> = {
  'Input order': () => 0,
  Earliest: ({ startMs }) => startMs ?? Number.MAX_VALUE,
  Longest: ({ legs }) => -totalOf(legs).distanceM,
  'Least sure': (_, travel) => leastConfidence(travel),
  'Most sure': (_, travel) => -leastConfidence(travel),
  'Most anomalous': ({ legs }) => -legs[0].confidence,
};

const ORDERS_OF = {
  results: ['Input order', 'Earliest', 'Longest', 'Least sure', 'Most sure'],
  mistakes: ['Most sure', 'Longest', 'Earliest'],
  routes: ['Most anomalous', 'Input order', 'Earliest', 'Longest'],
};

export interface ListListener {
  choose(shape: Shape): void;
  search(): void;
}

/** The traces that pass the filters, with a search box. Arrow keys move through it. */
export class TraceList {
  readonly root: HTMLElement;
  readonly search = element('input', { type: 'search', placeholder: 'Search traces', ariaLabel: 'Search traces' });
  private readonly order: HTMLSelectElement;
  private readonly rows = div('rows');
  private readonly window = element('div', { className: 'window', tabIndex: 0, role: 'listbox' }, this.rows);
  private readonly status = element('div', { className: 'status', role: 'status' });
  private given: readonly Shape[] = [];
  private shapes: readonly Shape[] = [];
  private chosen?: Shape;
  private firstLive = 0;

  /** `mistakes` come ranked, and each is shown as its label and the class that it was given. */
  constructor(
    private readonly look: Look,
    private readonly mistakes: boolean,
    private readonly listener: ListListener,
  ) {
    const orders = ORDERS_OF[mistakes ? 'mistakes' : look.routes ? 'routes' : 'results'];
    this.order = element('select', { ariaLabel: 'Order' }, ...orders.map((name) => element('option', {}, name)));
    this.root = div('list', div('controls', this.search, this.order), this.window, this.status);
    this.window.ariaLabel = 'Traces';
    this.search.oninput = () => listener.search();
    this.order.onchange = () => this.arrange();
    this.window.onscroll = () => this.firstLive !== this.firstWanted() && this.render();
    this.window.onkeydown = (event) => this.step(event);
  }

  /** Whether every word in the search box is in the trace's id, group, label or classes. */
  matcher(): (trace: Trace) => boolean {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length === 0) return () => true;
    return ({ id, group, label, legs }) => {
      const text = [id, group, label, ...legs.map((leg) => leg.class)].join(' ').toLowerCase();
      return words.every((word) => text.includes(word));
    };
  }

  show(shapes: readonly Shape[], outOf: number): void {
    this.given = shapes;
    this.status.textContent = `${count(shapes.length)} of ${count(outOf)} shown`;
    this.arrange();
  }

  choose(shape: Shape | undefined): void {
    this.chosen = shape;
    const top = shape ? this.shapes.indexOf(shape) * ROW_PX : -1;
    const { scrollTop, clientHeight } = this.window;
    if (top >= 0) this.window.scrollTop = Math.min(top, Math.max(scrollTop, top + ROW_PX - clientHeight));
    this.render();
  }

  private arrange(): void {
    const keyOf = ORDERS[this.order.value];
    const keyed = this.given.map((shape) => ({
      shape,
      key: keyOf(shape.trace, shape.trace.legs.filter(this.look.isTravel)),
    }));
    this.shapes = keyed.sort((a, b) => a.key - b.key).map(({ shape }) => shape);
    this.rows.style.height = `${this.shapes.length * ROW_PX}px`;
    this.window.scrollTop = 0;
    this.render();
  }

  private step(event: KeyboardEvent): void {
    const at = this.chosen ? this.shapes.indexOf(this.chosen) : -1;
    const next = stepByKey(event, at, this.shapes.length);
    if (next !== undefined) this.listener.choose(this.shapes[next]);
  }

  private firstWanted(): number {
    const shifts = Math.floor(this.window.scrollTop / ROW_PX / ROWS_A_SHIFT) - 1;
    return Math.max(0, Math.min(shifts * ROWS_A_SHIFT, this.shapes.length - LIVE_ROWS));
  }

  private render(): void {
    this.firstLive = this.firstWanted();
    const live = this.shapes.slice(this.firstLive, this.firstLive + LIVE_ROWS);
    this.rows.style.paddingTop = `${this.firstLive * ROW_PX}px`;
    this.rows.replaceChildren(...live.map((shape) => this.row(shape)));
  }

  private row(shape: Shape): HTMLElement {
    const { id } = shape.trace;
    const legs = shape.trace.legs.filter(this.look.isTravel);
    const chosen = shape === this.chosen;
    const score = this.look.routes ? anomalyText : percent;
    const sureness =
      legs.length === 1 ? legs[0].confidence > 0 && score(legs[0].confidence) : `${count(legs.length)} legs`;
    const row = element(
      'div',
      { className: 'row', role: 'option', ariaSelected: String(chosen), onclick: () => this.listener.choose(shape) },
      div('line', element('span', { className: 'id', title: id }, id), span('muted', sureness)),
      div('line', this.classesOf(shape.trace), span('muted', extentText(totalOf(legs), this.look.units))),
    );
    if (chosen) this.window.setAttribute('aria-activedescendant', (row.id = 'chosen-row'));
    return styled(row, { height: `${ROW_PX}px` });
  }

  private classesOf({ label, legs }: Trace): HTMLElement {
    if (this.mistakes) return span('classes', span('name', label), '→', this.look.tag(legs[0].class));
    const names = [...new Set(legs.map((leg) => leg.class))];
    const tags = names.slice(0, names.length > 3 ? 2 : 3).map((name) => this.look.tag(name));
    return span('classes', ...tags, tags.length < names.length && `+${names.length - tags.length}`);
  }
}
